import { distance } from 'fastest-levenshtein';
import type { BsonDocument } from '../bson';
import { type DottedPath, joinPath, splitPath } from '../bson';
import type { SampledField } from '../query/sampled-fields';
import type { Advice, AdviceContext, AdviceCorrection } from './advice';
import { listConditions } from './scopes';

const withoutCaseOrUnderscores = (name: string): string => name.toLowerCase().replaceAll('_', '');
const sortLetters = (name: string): string => [...name].sort().join('');

function findNearestField(name: string, fields: readonly SampledField[]): SampledField | undefined {
  const typed = withoutCaseOrUnderscores(name);
  const ranked = fields
    .map((field) => ({
      field,
      other: withoutCaseOrUnderscores(field.name),
      edits: distance(typed, withoutCaseOrUnderscores(field.name)),
    }))
    // Names that differ only in digits, such as line1 and line2, are not typing mistakes.
    .filter(({ other }) => other === typed || other.replace(/\d/g, '') !== typed.replace(/\d/g, ''))
    .filter(
      ({ other, edits }) =>
        edits === 0 ||
        (typed.length > 3 &&
          (edits === 1 ||
            (edits === 2 && (typed.length > 7 || sortLetters(other) === sortLetters(typed))))),
    );
  return ranked.sort((a, b) => a.edits - b.edits)[0]?.field;
}

/** The path with its misspelt names corrected. Undefined when it is right, or nothing is near. */
export function correctedPath(path: DottedPath, root: readonly SampledField[]): string | undefined {
  let fields = root;
  const names = splitPath(path).map((name) => {
    const exact = fields.find((field) => field.name === name);
    if (!exact && /^(\d+|\$.*)$/.test(name)) return name;
    const field = exact ?? findNearestField(name, fields);
    fields = field?.children ?? [];
    return field?.name ?? name;
  });
  return joinPath(names) === path ? undefined : joinPath(names);
}

export const nameAdvice = (typed: string, corrected: string, fix: AdviceCorrection): Advice => ({
  rule: 'field-name',
  message: `No sampled document has ${typed}, but some have ${corrected}.`,
  reason: 'Field names must match letter for letter, upper and lower case too.',
  fix: { ...fix, label: `Use ${corrected}` },
});

export function fieldNameAdvice(filter: BsonDocument, { fields }: AdviceContext): Advice[] {
  return listConditions(filter).flatMap(({ path, name, replace }) => {
    const corrected = correctedPath(path, fields);
    const ownName = corrected && joinPath(splitPath(corrected).slice(-splitPath(name).length));
    return corrected && ownName !== name
      ? nameAdvice(path, corrected, { filter: replace({ name: ownName }) })
      : [];
  });
}
