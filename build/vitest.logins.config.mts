import { defineConfig } from 'vitest/config';

// These need a KDC and OpenSSH, so they stay outside `npm test`.
export default defineConfig({
  cacheDir: 'out/.cache/vitest',
  test: { include: ['test/logins/*.test.ts'], testTimeout: 60_000, hookTimeout: 120_000 },
});
