import fc from 'fast-check';
import { expect, test } from 'vitest';
import SharedEncoder from '../../sandbox/node/text-encoder.cjs';

test("the sandbox's encoder gives the bytes of the real one", () => {
  const unit = fc.oneof(
    { arbitrary: fc.integer({ min: 0, max: 129 }), weight: 30 },
    { arbitrary: fc.constantFrom(0xff, 0x20ac, 0xd83d, 0xde00), weight: 1 },
  );
  fc.assert(
    fc.property(fc.array(unit, { maxLength: 60, size: 'max' }), (units) => {
      const text = String.fromCharCode(...units);
      expect(new SharedEncoder().encode(text)).toEqual(new TextEncoder().encode(text));
    }),
    { seed: 1, numRuns: 500 },
  );
});
