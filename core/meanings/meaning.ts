/** What a field's stored values stand for, where their BSON type does not say it. */
import {
  asDocument,
  asString,
  type BsonType,
  type BsonValue,
  getField,
  isWithinPath,
  type Path,
} from '../bson';
import { ENCRYPTED_SUBTYPE } from '../display';

export interface EnumMeaning {
  readonly kind: 'enum';
  /** Each number is in decimal digits, since it may need 64 bits. */
  readonly members: readonly { readonly name: string; readonly number: string }[];
  /** A value may be a sum of members. */
  readonly flags?: boolean;
}

export interface EncryptedMeaning {
  readonly kind: 'encrypted';
  /** Where the local master key is. Only the main process reads it. */
  readonly keyFile: string;
  readonly keyVault: {
    readonly connectionId: string;
    readonly database: string;
    readonly collection: string;
  };
}

export type ValueMeaning =
  | { readonly kind: 'ticks' | 'dateTimeOffset' | 'unixSeconds' | 'unixMillis' }
  | { readonly kind: 'scaled'; readonly places: number }
  | EnumMeaning
  | EncryptedMeaning;

export type MeaningFinder = (path: Path) => ValueMeaning | undefined;

export const MOST_PLACES = 18;

interface MeaningKind {
  readonly label: string;
  /** Stands beside the stored type, wherever a value is shown in this form. */
  readonly mark: string;
  readonly types: readonly BsonType[];
  readonly isDate?: boolean;
}

const INTEGERS: readonly BsonType[] = ['int64', 'int32'];

export const MEANING_KINDS: Readonly<Record<ValueMeaning['kind'], MeaningKind>> = {
  ticks: { label: 'Date, from .NET ticks', mark: 'as date', types: ['int64'], isDate: true },
  dateTimeOffset: {
    label: 'Date, from a DateTimeOffset',
    mark: 'as date',
    types: ['array', 'document'],
    isDate: true,
  },
  unixSeconds: {
    label: 'Date, from Unix seconds',
    mark: 'as date',
    types: [...INTEGERS, 'double'],
    isDate: true,
  },
  unixMillis: {
    label: 'Date, from Unix milliseconds',
    mark: 'as date',
    types: [...INTEGERS, 'double'],
    isDate: true,
  },
  scaled: { label: 'Decimal, from a scaled integer', mark: 'as decimal', types: INTEGERS },
  enum: { label: 'Name, from an enum’s number', mark: 'as name', types: INTEGERS },
  encrypted: { label: 'Decrypted', mark: 'decrypted', types: ['binary'] },
};

/** The meaning, if it is one that values of this type can have. */
export const meaningForType = (
  meaning: ValueMeaning | undefined,
  type: BsonType | undefined,
): ValueMeaning | undefined =>
  meaning && type && MEANING_KINDS[meaning.kind].types.includes(type) ? meaning : undefined;

/** An array's items share the meaning of their field. */
export const meaningPath = (path: Path): string =>
  path.filter((step) => typeof step === 'string').join('.');

/** The path that an update's `$rename` gives a field, also where it renames a document around it. */
export function renamedPath(update: BsonValue, path: string): string | undefined {
  const renames = update.type === 'document' ? asDocument(getField(update, '$rename')) : undefined;
  const found = renames?.fields.find(({ name }) => isWithinPath(path, name));
  const to = asString(found?.value);
  return found && to !== undefined ? to + path.slice(found.name.length) : undefined;
}

export type EncryptedValue = Extract<BsonValue, { type: 'binary' }>;

export const isEncrypted = (value: BsonValue | undefined): value is EncryptedValue =>
  value?.type === 'binary' && value.subtype === ENCRYPTED_SUBTYPE;

/** The first byte of an encrypted value says how it was made. */
export const ENCRYPTION_ALGORITHMS = { deterministic: 1, random: 2 } as const;

/** An encrypted value starts with its algorithm, its data key's id and its BSON type. */
export const ENCRYPTED_HEADER_BYTES = 18;

/** One of the values that are encrypted in the way that most of them are. */
export function typicalEncrypted(values: readonly BsonValue[]): EncryptedValue | undefined {
  const encrypted = values.filter(isEncrypted);
  const headers = encrypted.map(({ bytes }) => bytes.subarray(0, ENCRYPTED_HEADER_BYTES).join());
  const counts = headers.map((header) => headers.filter((other) => other === header).length);
  return encrypted[counts.indexOf(Math.max(...counts))];
}
