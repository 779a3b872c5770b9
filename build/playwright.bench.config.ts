import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: '../test/bench',
  testMatch: '*.bench.ts',
  globalSetup: '../test/bench/setup.ts',
  outputDir: '../test-results',
  workers: 1,
  timeout: 20 * 60_000,
  expect: { timeout: 60_000 },
  reporter: 'list',
});
