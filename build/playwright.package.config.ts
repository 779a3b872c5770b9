import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: '../test/package',
  outputDir: '../test-results',
  workers: 1,
  timeout: 6 * 60_000,
  expect: { timeout: 20_000 },
  reporter: 'list',
});
