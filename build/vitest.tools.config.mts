import { defineConfig } from 'vitest/config';

// These need Go, Python and LibreOffice, so they stay outside `npm test`.
export default defineConfig({
  cacheDir: 'out/.cache/vitest',
  test: {
    include: ['test/tools/**/*.test.ts'],
    testTimeout: 180_000,
    hookTimeout: 600_000,
    fileParallelism: false,
  },
});
