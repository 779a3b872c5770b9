import { defineConfig } from '@playwright/test';
import servers from './playwright.servers.config';

export default defineConfig({ ...servers, testDir: '../test/mongosh' });
