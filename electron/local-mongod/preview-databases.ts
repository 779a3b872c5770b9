/** Databases with this prefix hold copies of users' documents, and are dropped at start-up. */
export const PREVIEW_DATABASE_PREFIX = 'docent_preview_';
