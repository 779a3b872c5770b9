import { defineConfig } from 'vitest/config';

// The BSON corpus is not part of the repository, so its tests stay outside `npm test`.
export default defineConfig({
  cacheDir: 'out/.cache/vitest',
  test: { include: ['test/corpus/**/*.test.ts'], testTimeout: 30_000 },
});
