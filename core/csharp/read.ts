import { DocentError, rethrowUnless } from '../errors';
import { ParseError } from '../syntax/parse-error';
import { ClassMaps } from './classes/class-maps';
import { TypeLibrary } from './classes/library';
import { createRootScope } from './flow/engine';
import { findSites } from './flow/sites';
import { readLooseParts, readSite } from './operations';
import { parsePaste } from './syntax/parse';
import type { CSharpUnit } from './syntax/tree';
import type { CSharpOperation } from './values/meaning';
import {
  type CSharpBlank,
  type CSharpOptions,
  CSharpReader,
  type CSharpRemark,
  type CSharpSwitch,
  type NameMatch,
} from './values/reader';

/** One of the things in a paste that can be read. */
export interface CSharpListing {
  /** The call that starts it, such as `UpdateOneAsync`. It is empty for a filter or an update that stands alone. */
  readonly call: string;
  /** The method that it is in, or empty. */
  readonly within: string;
  readonly line: number;
  readonly start: number;
  readonly end: number;
}

interface Findings {
  /** Values that the code takes from elsewhere. Until they are filled, Undefined holds their places. */
  readonly blanks: readonly CSharpBlank[];
  /** The conditions that shape the operation. */
  readonly switches: readonly CSharpSwitch[];
  /** The properties whose class is not known, with the fields that they are taken to have. */
  readonly mapping: readonly NameMatch[];
  readonly remarks: readonly CSharpRemark[];
  /** The remarks as text, and what was taken for granted in choosing the operation and setting the switches. */
  readonly notes: readonly string[];
  readonly operations: readonly CSharpListing[];
  /** The position of this one in `operations`. */
  readonly operation: number;
}

export interface CSharpReading extends Readonly<CSharpOperation>, Findings {}

/** A reading, or the reason for which there is none. Either way, it has what was found on the way. */
export type CSharpAttempt = { readonly reading: CSharpReading; readonly error?: ParseError };

const NOTHING_FOUND = 'No MongoDB operation, filter or update was found in this code.';

function attemptOne(
  text: string,
  unit: CSharpUnit,
  classes: ClassMaps,
  options: CSharpOptions,
  index: number,
): CSharpAttempt {
  const reader = new CSharpReader(text, options, classes);
  const whole = { file: text, start: 0, end: text.length };
  let operations: CSharpListing[] = [];
  let operation: CSharpOperation = {};
  let error: ParseError | undefined;
  try {
    if (unit.damage) reader.fail(unit.damage.reason, unit.damage);
    const { sites, bodies } = findSites(createRootScope(reader), unit);
    const fragments = bodies.filter(
      ({ loose, returning, name }) =>
        returning ??
        loose.some(
          ({ scope, variable }) => !name || scope.variable(variable ?? '')?.role === 'definition',
        ),
    );
    const choices =
      sites.length > 0
        ? sites.map((site) => ({
            call: site.name,
            within: site.body.name,
            at: site.node,
            read: () => readSite(site),
          }))
        : fragments.map((body) => ({
            call: '',
            within: body.name,
            at: body.loose[0]?.node ?? body.returning?.body ?? whole,
            read: () => readLooseParts(reader, body),
          }));
    operations = choices.map(({ call, within, at: { start, end } }) => ({
      call,
      within,
      start,
      end,
      line: text.slice(0, start).split(/\r\n?|\n/).length,
    }));
    const damage = bodies.find((body) => body.damage)?.damage;
    const chosen =
      choices[index] ??
      reader.fail(
        choices.length > 0
          ? `The code has no operation number ${index}.`
          : (damage?.reason ?? NOTHING_FOUND),
        damage ?? whole,
      );
    operation = reader.at(chosen.at, () => reader.unlessUnfilled(chosen.read, () => ({})));
    const { method, filter, update, arrayFilters, pipeline } = operation;
    if (!(method ?? filter ?? update ?? arrayFilters ?? pipeline) && reader.blanks.size === 0)
      reader.fail(NOTHING_FOUND, whole);
  } catch (thrown) {
    if (!(thrown instanceof RangeError)) rethrowUnless(thrown, DocentError);
    const reason =
      thrown instanceof DocentError
        ? thrown.message
        : 'This code is too long or too deeply nested to follow.';
    error = thrown instanceof ParseError ? thrown : new ParseError(reason, text, whole);
  }
  const remarks = [...reader.remarks.values()];
  const switches = [...reader.switches.values()].sort(
    (a, b) => text.indexOf(a.name) - text.indexOf(b.name),
  );
  const notes = [
    ...remarks.map((remark) => remark.text),
    ...switches.flatMap(({ name, on, decided }) =>
      decided || options.switches?.has(name) ? [] : `${name} is taken to be ${on}.`,
    ),
    ...(operations.length > 1
      ? [`This is operation ${index + 1} of the ${operations.length} in the code.`]
      : []),
  ];
  const given = Object.entries(operation).filter(([, value]) => value !== undefined);
  const findings = {
    blanks: reader.listBlanks(),
    mapping: [...reader.mapping.values()],
    switches,
    remarks,
    notes,
    operations,
    operation: index,
  };
  return { reading: { ...Object.fromEntries(given), ...findings }, error };
}

/** Only a text that the grammar cannot take at all makes it throw. */
export function attemptCSharp(text: string, options: CSharpOptions = {}): CSharpAttempt {
  const unit = parsePaste(text);
  const classes = new ClassMaps(new TypeLibrary(unit, options.sources));
  const first = attemptOne(text, unit, classes, options, options.operation ?? 0);
  if (!first.error || options.operation !== undefined) return first;
  for (const index of first.reading.operations.keys()) {
    const other = index > 0 && attemptOne(text, unit, classes, options, index);
    if (other && !other.error) return other;
  }
  return first;
}

/** Reads one operation of some C#. What is not supported is a `ParseError` with its position. */
export function parseCSharp(text: string, options: CSharpOptions = {}): CSharpReading {
  const { reading, error } = attemptCSharp(text, options);
  if (error) throw error;
  return reading;
}
