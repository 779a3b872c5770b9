import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseValue, printValue } from '../../core/syntax';

const fixture = (name: string) => readFileSync(join(__dirname, '..', 'fixtures', name), 'utf8');

export const FERRY = fixture('ferry.cs');
export const CSHARP_CASES = JSON.parse(fixture('csharp-cases.json'));

/** A value, or a list of documents, on one line in shell syntax. */
export const line = (value) =>
  typeof value === 'object'
    ? printValue(Array.isArray(value) ? { type: 'array', items: value } : value, 'shell', {
        indent: 0,
        uuidOrder: 'csharp',
      })
    : value;

export const same = (text: string) => line(parseValue(text));

/** Values for blanks, written in shell syntax. */
export const filling = (values: Record<string, string>) => ({
  filled: new Map(Object.entries(values).map(([name, text]) => [name, parseValue(text)])),
});
