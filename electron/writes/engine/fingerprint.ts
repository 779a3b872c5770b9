import type { RawPart, RawParts } from './raw-bson';

// MongoDB's equality is too forgiving for a guard: it equates 1 with 1.0, 7.1 with 7.10 and, under
// a collation, "a" with "A". $toHashedIndexKey ignores collations and covers names, order and text,
// but it rounds numbers and blurs their types, so a digest of every type and number is added.

const THIS = '$$this';
/** Each level of a document costs four levels of the command when it is nested. */
export const NESTED_LEVELS = { deepCommands: 24, shallowCommands: 3 };

const hash = (parts: RawParts): RawParts => ({ $toHashedIndexKey: parts });
const hasType = (type: string): RawParts => ({ $eq: [{ $type: THIS }, type] });

/** $toString keeps six digits of a Double. Scaled by a power of two, all its bits fit an integer. */
function mantissa(): RawParts {
  const size = { $abs: THIS };
  const half = { $floor: { $divide: [{ $subtract: [60, { $log: [size, 2] }] }, 2] } };
  const scaled = {
    $let: {
      vars: { by: { $pow: [2, half] } },
      in: { $multiply: [{ $multiply: [THIS, '$$by'] }, '$$by'] },
    },
  };
  const finite = { $and: [hasType('double'), { $gt: [size, 0] }, { $lt: [size, Infinity] }] };
  return { $cond: [finite, scaled, 0] };
}

function leaf(): RawParts {
  const number = [{ $type: THIS }, { $toString: THIS }, mantissa()];
  return { $cond: [{ $isNumber: THIS }, number, { $type: THIS }] };
}

function children(): RawParts {
  const values = { $map: { input: { $objectToArray: THIS }, in: '$$this.v' } };
  return { $cond: [{ $isArray: THIS }, THIS, { $cond: [hasType('object'), values, []] }] };
}

/** A level at a time: slow on wide values, but its own nesting does not grow with theirs. */
function digestByLevel(levels: number): RawParts {
  const input = '$$value.nodes';
  const step = {
    hash: hash({ before: '$$value.hash', level: { $map: { input, in: leaf() } } }),
    nodes: { $reduce: { input, initialValue: [], in: { $concatArrays: ['$$value', children()] } } },
  };
  const initialValue = { hash: 0, nodes: [THIS] };
  return { $reduce: { input: { $range: [0, levels + 1] }, initialValue, in: step } };
}

function digest(levels: number, nested: number): RawParts {
  if (levels === 0) return leaf();
  if (nested === 0) return digestByLevel(levels);
  const fold = hash({ before: '$$value', child: digest(levels - 1, nested - 1) });
  return { $reduce: { input: children(), initialValue: leaf(), in: fold } };
}

/**
 * An expression for a 64-bit hash that changes with any change to a value up to `levels` deep.
 * The first `nested` levels take the quick form, which makes the expression deeper and longer.
 */
export function fingerprint(expression: RawPart, levels: number, nested: number): RawParts {
  const parts = { value: THIS, digest: digest(levels, nested) };
  return { $let: { vars: { this: expression }, in: hash(parts) } };
}
