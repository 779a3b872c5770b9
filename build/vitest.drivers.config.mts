import { defineConfig } from 'vitest/config';

// These need Python and Java, so they stay outside `npm test`.
export default defineConfig({
  cacheDir: 'out/.cache/vitest',
  test: {
    include: ['test/drivers/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    fileParallelism: false,
  },
});
