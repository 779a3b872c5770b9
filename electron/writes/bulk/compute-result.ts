/**
 * Computes what a plain `$set`, `$inc` or `$unset` makes of a stored document. It gives up wherever
 * the server has a rule of its own: on arrays, missing parents, overflows and changes of type.
 */
import {
  type BsonValue,
  decodeRaw,
  isWithinPath,
  type RawValue,
  rawDocument,
  rawGet,
  sameRaw,
  splitPath,
  TYPE_CODES,
} from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { writeUtf8 } from '../../../core/bson/utf8';
import type { WriteCommand } from '../../../core/writes';
import { Slabs } from '../../storage/slabs';
import { startsWithId } from '../engine/identity';
import { EncodedValue } from '../engine/raw-bson';

/** Each method gives undefined for a document of which only the server can tell. */
export interface ResultComputer {
  changes(document: Uint8Array): boolean | undefined;
  result(document: Uint8Array): Uint8Array | undefined;
}

type ComputeValue = (old: RawValue | undefined) => RawValue | 'removed' | undefined;

interface FieldEdit {
  readonly parents: readonly string[];
  readonly name: string;
  readonly compute: ComputeValue;
}

/** One field that is put in place of the bytes between two offsets. */
interface Splice {
  readonly from: number;
  readonly to: number;
  readonly name: string;
  /** Absent where the field is only removed. */
  readonly value: RawValue | undefined;
  readonly growth: number;
  /** Where each document around it starts, with its size. */
  readonly parentsAt: readonly number[];
}

/** The server sorts new fields by name, and JavaScript gives the same order only for such names. */
const ORDINARY_NAME = /^[A-Za-z_][ -~]*$/;

function addition(step: BsonValue): ComputeValue | undefined {
  if (step.type !== 'int32' && step.type !== 'int64' && step.type !== 'double') return undefined;
  const first = EncodedValue.value(step).raw;
  // One buffer serves all sums, since each is copied into its document before the next is computed.
  const bytes = Buffer.alloc(8);
  return (old) => {
    if (!old) return first;
    const number = old.type === 'int32' || old.type === 'int64' || old.type === 'double';
    const stored = number ? decodeRaw(old) : undefined;
    if (stored?.type === 'int32' && step.type === 'int32') {
      const sum = stored.value + step.value;
      if (sum !== (sum | 0)) return undefined;
      return { type: 'int32', bytes, start: 0, end: bytes.writeInt32LE(sum) };
    }
    if (stored?.type === 'int64' && step.type !== 'double') {
      const sum = stored.value + BigInt(step.value);
      if (sum !== BigInt.asIntN(64, sum)) return undefined;
      return { type: 'int64', bytes, start: 0, end: bytes.writeBigInt64LE(sum) };
    }
    if (stored?.type !== 'double' || step.type === 'int64') return undefined;
    const sum = stored.value + step.value;
    // The server keeps the sign of a zero, and the bits of a NaN, by rules of its own.
    if (Number.isNaN(sum) || (sum === 0 && stored.value === 0)) return undefined;
    return { type: 'double', bytes, start: 0, end: bytes.writeDoubleLE(sum) };
  };
}

function valueFor(operator: string, operand: BsonValue): ComputeValue | undefined {
  if (operator === '$unset') return () => 'removed';
  if (operator === '$inc') return addition(operand);
  // The driver and the server can each put the time in place of a timestamp.
  if (operator !== '$set' || operand.type === 'timestamp') return undefined;
  const { raw } = EncodedValue.value(operand);
  return () => raw;
}

/** Of a repeated name, the server changes the first. */
function locate(
  document: RawValue,
  { parents, name, compute }: FieldEdit,
): Splice | 'unchanged' | undefined {
  let parent = document;
  const parentsAt = [0];
  for (const parentName of parents) {
    const child = rawGet(parent, [parentName]);
    if (child?.type !== 'document') return undefined;
    parentsAt.push(child.start);
    parent = child;
  }
  const old = rawGet(parent, [name]);
  const computed = compute(old);
  if (!computed) return undefined;
  const value = computed === 'removed' ? undefined : computed;
  if (sameRaw(old, value)) return 'unchanged';
  // A field starts with its type, its name and a zero.
  const headBytes = name.length + 2;
  const from = old ? old.start - headBytes : parent.end - 1;
  const to = old ? old.end : from;
  const growth = (value ? headBytes + value.end - value.start : 0) - (to - from);
  return { from, to, name, value, growth, parentsAt };
}

function findSplices(document: Uint8Array, edits: readonly FieldEdit[]): Splice[] | undefined {
  // The server would move the `_id` to the front.
  if (!startsWithId(document)) return undefined;
  const whole = rawDocument(document);
  const splices: Splice[] = [];
  for (const edit of edits) {
    const splice = locate(whole, edit);
    if (!splice) return undefined;
    if (splice !== 'unchanged') splices.push(splice);
  }
  return splices;
}

function applySplices(document: Uint8Array, splices: Splice[], slabs: Slabs): Uint8Array {
  const room = splices.reduce((sum, { growth }) => sum + Math.max(0, growth), document.length);
  const result = slabs.take(room);
  result.set(document);
  let end = document.length;
  // From the back, so that the offsets of the others stay true. New fields keep their order.
  for (const splice of splices.sort((a, b) => a.from - b.from).reverse()) {
    const { from, to, name, value, growth, parentsAt } = splice;
    if (growth !== 0) result.copyWithin(to + growth, to, end);
    end += growth;
    for (const at of parentsAt) result.writeInt32LE(readInt32(result, at) + growth, at);
    if (!value) continue;
    result[from] = TYPE_CODES[value.type];
    const start = writeUtf8(name, result, from + 1);
    result[start] = 0;
    result.set(value.bytes.subarray(value.start, value.end), start + 1);
  }
  return end < room ? result.subarray(0, end) : result;
}

/** Undefined for an update that has any other part. */
export function resultComputer(command: WriteCommand): ResultComputer | undefined {
  if (command.method === 'deleteMany' || command.update.type === 'array') return undefined;
  const edits: FieldEdit[] = [];
  const paths: string[] = [];
  for (const { name: operator, value: operands } of command.update.fields) {
    if (operands.type !== 'document') return undefined;
    for (const { name: path, value } of operands.fields) {
      const names = splitPath(path);
      const compute = valueFor(operator, value);
      const clashes = paths.some((other) => isWithinPath(path, other) || isWithinPath(other, path));
      const isOrdinary = names[0] !== '_id' && names.every((name) => ORDINARY_NAME.test(name));
      if (!compute || clashes || !isOrdinary) return undefined;
      paths.push(path);
      edits.push({ parents: names.slice(0, -1), name: names.at(-1) ?? '', compute });
    }
  }
  edits.sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
  const slabs = new Slabs();
  return {
    changes(document): boolean | undefined {
      const splices = findSplices(document, edits);
      return splices && splices.length > 0;
    },
    result(document): Uint8Array | undefined {
      const splices = findSplices(document, edits);
      return splices && applySplices(document, splices, slabs);
    },
  };
}
