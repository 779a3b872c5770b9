export const SAMPLE_DATABASE = 'sample';
