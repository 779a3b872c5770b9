import type { Document } from 'mongodb';
import type { BsonValue } from '../../../core/bson';

// MongoDB's equality is too forgiving for a guard: it equates 1 with 1.0, 7.1 with 7.10 and, under
// a collation, "a" with "A". $toHashedIndexKey ignores collations and covers names, order and text,
// but it rounds numbers and blurs their types, so a digest of every type and number is added.

const THIS = '$$this';
/** A command may nest 200 levels, and each level of a document costs four of them here. */
const NESTED_LEVELS = 24;

const hash = (parts: Document): Document => ({ $toHashedIndexKey: parts });
const hasType = (type: string): Document => ({ $eq: [{ $type: THIS }, type] });

/** $toString keeps six digits of a Double. Scaled by a power of two, all its bits fit an integer. */
function mantissa(): Document {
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

function leaf(): Document {
  const number = [{ $type: THIS }, { $toString: THIS }, mantissa()];
  return { $cond: [{ $isNumber: THIS }, number, { $type: THIS }] };
}

function children(): Document {
  const values = { $map: { input: { $objectToArray: THIS }, in: '$$this.v' } };
  return { $cond: [{ $isArray: THIS }, THIS, { $cond: [hasType('object'), values, []] }] };
}

/** A level at a time: slow on wide values, but its own nesting does not grow with theirs. */
function digestByLevel(levels: number): Document {
  const input = '$$value.nodes';
  const step = {
    hash: hash({ before: '$$value.hash', level: { $map: { input, in: leaf() } } }),
    nodes: { $reduce: { input, initialValue: [], in: { $concatArrays: ['$$value', children()] } } },
  };
  const initialValue = { hash: 0, nodes: [THIS] };
  return { $reduce: { input: { $range: [0, levels + 1] }, initialValue, in: step } };
}

function digest(levels: number, nested: number): Document {
  if (levels === 0) return leaf();
  if (nested === NESTED_LEVELS) return digestByLevel(levels);
  const fold = hash({ before: '$$value', child: digest(levels - 1, nested + 1) });
  return { $reduce: { input: children(), initialValue: leaf(), in: fold } };
}

/** An expression for a 64-bit hash that changes with any change to a value up to `levels` deep. */
export function fingerprintOf(expression: unknown, levels: number): Document {
  return {
    $let: { vars: { this: expression }, in: hash({ value: THIS, digest: digest(levels, 0) }) },
  };
}

export function levelsOf(value: BsonValue): number {
  let deepest = 0;
  if (value.type === 'array') {
    for (const item of value.items) deepest = Math.max(deepest, levelsOf(item));
  } else if (value.type === 'document') {
    for (const field of value.fields) deepest = Math.max(deepest, levelsOf(field.value));
  } else {
    return 0;
  }
  return deepest + 1;
}
