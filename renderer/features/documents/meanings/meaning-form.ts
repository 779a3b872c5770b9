/** The inputs of the dialog that chooses a field's meaning. */
import type { Target } from '../../../../core/contract';
import { DocentError } from '../../../../core/errors';
import { MOST_PLACES, type ValueMeaning } from '../../../../core/meanings/meaning';
import { parseMembers } from '../../../../core/meanings/numbers';

export interface MeaningDialogInput {
  readonly kind: ValueMeaning['kind'] | 'stored';
  readonly places: string;
  readonly members: string;
  readonly flags: boolean;
  readonly keyFile: string;
  readonly keyVault: string;
}

export const EMPTY_MEANING_FORM: MeaningDialogInput = {
  kind: 'stored',
  places: '2',
  members: '',
  flags: false,
  keyFile: '',
  keyVault: 'encryption.__keyVault',
};

export function toMeaningForm(meaning: ValueMeaning): Partial<MeaningDialogInput> {
  const { kind } = meaning;
  if (kind === 'scaled') return { kind, places: `${meaning.places}` };
  if (kind === 'enum')
    return {
      kind,
      flags: Boolean(meaning.flags),
      members: meaning.members.map(({ name, number }) => `${name} = ${number}`).join('\n'),
    };
  if (kind !== 'encrypted') return { kind };
  return {
    kind,
    keyFile: meaning.keyFile,
    keyVault: `${meaning.keyVault.database}.${meaning.keyVault.collection}`,
  };
}

/** Throws when an input is missing or wrong. */
export function readMeaningForm(
  { kind, places, members, flags, keyFile, keyVault }: MeaningDialogInput,
  { connectionId }: Target,
): ValueMeaning | undefined {
  if (kind === 'stored') return undefined;
  if (kind === 'enum') return { kind, members: parseMembers(members), flags };
  if (kind === 'scaled') {
    if (/^[1-9]\d?$/.test(places) && Number(places) <= MOST_PLACES)
      return { kind, places: Number(places) };
    throw new DocentError('bad-number', `Enter from 1 to ${MOST_PLACES} places.`);
  }
  if (kind !== 'encrypted') return { kind };
  const [, database, collection] = /^([^.]+)\.(.+)$/.exec(keyVault.trim()) ?? [];
  if (!keyFile) throw new DocentError('no-key', 'Choose the file that holds the master key.');
  if (!database || !collection)
    throw new DocentError('bad-value', 'Write the key vault as database.collection.');
  return { kind, keyFile, keyVault: { connectionId, database, collection } };
}
