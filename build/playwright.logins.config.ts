import { defineConfig } from '@playwright/test';
import windowTests from './playwright.config';

export default defineConfig({ ...windowTests, testDir: '../test/logins', testMatch: '*.spec.ts' });
