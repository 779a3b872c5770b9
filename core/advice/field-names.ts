import { distance } from 'fastest-levenshtein';
import type { BsonDocument } from '../bson';
import { type DottedPath, joinPath, splitPath } from '../bson';
import type { SampledField } from '../query/sampled-fields';
import type { Advice, Correction, Knowledge } from './advice';
import { conditionsOf } from './scopes';

const bare = (name: string): string => name.toLowerCase().replaceAll('_', '');
const letters = (name: string): string => [...name].sort().join('');

function nearest(name: string, fields: readonly SampledField[]): SampledField | undefined {
  const typed = bare(name);
  const ranked = fields
    .map((field) => ({ field, other: bare(field.name), edits: distance(typed, bare(field.name)) }))
    // line1 and line2 are neighbours, not slips.
    .filter(({ other }) => other === typed || other.replace(/\d/g, '') !== typed.replace(/\d/g, ''))
    .filter(
      ({ other, edits }) =>
        edits === 0 ||
        (typed.length > 3 &&
          (edits === 1 ||
            (edits === 2 && (typed.length > 7 || letters(other) === letters(typed))))),
    );
  return ranked.sort((a, b) => a.edits - b.edits)[0]?.field;
}

/** The path with its misspelt names corrected. Undefined when it is right, or nothing is near. */
export function correctedPath(path: DottedPath, root: readonly SampledField[]): string | undefined {
  let fields = root;
  const names = splitPath(path).map((name) => {
    const exact = fields.find((field) => field.name === name);
    if (!exact && /^(\d+|\$.*)$/.test(name)) return name;
    const field = exact ?? nearest(name, fields);
    fields = field?.children ?? [];
    return field?.name ?? name;
  });
  return joinPath(names) === path ? undefined : joinPath(names);
}

export const nameAdvice = (typed: string, corrected: string, fix: Correction): Advice => ({
  rule: 'field-name',
  message: `No sampled document has ${typed}, but some have ${corrected}.`,
  reason: 'Field names must match letter for letter, upper and lower case too.',
  fix: { ...fix, label: `Use ${corrected}` },
});

export function fieldNameAdvice(filter: BsonDocument, { fields }: Knowledge): Advice[] {
  return conditionsOf(filter).flatMap(({ path, name, replace }) => {
    const corrected = correctedPath(path, fields);
    const ownName = corrected && joinPath(splitPath(corrected).slice(-splitPath(name).length));
    return corrected && ownName !== name
      ? nameAdvice(path, corrected, { filter: replace({ name: ownName }) })
      : [];
  });
}
