import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

it('names no registry in the lock file, so that any mirror can serve it', () => {
  expect(readFileSync('package-lock.json', 'utf8')).not.toMatch(/"resolved": "https?:/);
});
