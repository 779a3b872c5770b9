import { defineConfig } from '@playwright/test';
import usual from './playwright.config';

// The tour's test takes the manual's pictures only when it is run with this configuration.
export default defineConfig(usual, {
  testMatch: 'tour.spec.ts',
  metadata: { takesPictures: true },
});
