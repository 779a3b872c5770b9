import { describe, expect, test } from 'vitest';
import { parseCSharp } from '../../core';
import { CSHARP_CASES, FERRY, filling, line, same } from '../support/csharp';

const PARTS = 'filter update arrayFilters sort projection pipeline skip limit'.split(' ');

describe.each(CSHARP_CASES)('$kind: $csharp', ({ classes = '', csharp, filled = {}, expected }) => {
  const values = Object.entries(filled).map(([name, value]) => [name, JSON.stringify(value)]);
  const read = (text: string) => parseCSharp(text, filling(Object.fromEntries(values)));
  // A LINQ query also has the parts of the find that equals it.
  const parts = expected.pipeline ? ['pipeline'] : PARTS;
  const sent = (reading) => parts.map((part) => line(reading[part]));
  const wanted = parts.map((part) => expected[part] && same(JSON.stringify(expected[part])));

  test('gives what driver 3.11 sent', () => {
    expect(sent(read(`${classes === 'ferry' ? FERRY : classes}\n${csharp}`))).toEqual(wanted);
  });

  test('without its classes, gives the same or says what it assumed', () => {
    const reading = read(csharp);
    const assumes = reading.remarks.some(({ kind }) => kind === 'assumption');
    expect(assumes ? wanted : sent(reading)).toEqual(wanted);
  });
});
