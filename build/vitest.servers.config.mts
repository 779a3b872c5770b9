import { defineConfig } from 'vitest/config';

// These need pip and Go to get their servers, so they stay outside `npm test`.
export default defineConfig({
  cacheDir: 'out/.cache/vitest',
  test: {
    include: ['test/servers/**/*.test.ts'],
    globalSetup: 'test/servers/fetch-servers.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
  },
});
