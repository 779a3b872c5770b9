import { defineConfig } from '@playwright/test';

// Each worker reads this file too. The launcher offers a second display where it makes virtual ones.
const { DOCENT_SECOND_DISPLAY, TEST_PARALLEL_INDEX } = process.env;
if (DOCENT_SECOND_DISPLAY && TEST_PARALLEL_INDEX === '1')
  Object.assign(process.env, JSON.parse(DOCENT_SECOND_DISPLAY));

export default defineConfig({
  testDir: '../test/e2e',
  outputDir: '../test-results',
  workers: DOCENT_SECOND_DISPLAY ? 2 : 1,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
});
