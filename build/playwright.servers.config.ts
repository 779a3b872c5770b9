import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: '../test/servers',
  outputDir: '../test-results',
  testMatch: '*.spec.ts',
  workers: 1,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: 'list',
});
