export const SAMPLE_CONNECTION_ID = 'sample';

/** What one click on the sample opens. */
export const SAMPLE_TARGET = {
  connectionId: SAMPLE_CONNECTION_ID,
  database: 'sample',
  collection: 'travelers',
} as const;
