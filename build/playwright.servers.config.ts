import { defineConfig } from '@playwright/test';
import windowTests from './playwright.config';

export default defineConfig({
  testDir: '../test/servers',
  outputDir: '../test-results',
  testMatch: '*.spec.ts',
  workers: 1,
  forbidOnly: windowTests.forbidOnly,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: 'list',
});
