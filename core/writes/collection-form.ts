import { type BsonDocument, type BsonValue, doc } from '../bson';
import { DocentError } from '../errors';
import { parseDocument } from '../syntax';

/** The choices for a new collection, as they are typed. Those of other kinds are ignored. */
export interface CollectionForm {
  readonly kind: 'plain' | 'capped' | 'timeseries' | 'clustered';
  readonly megabytes: string;
  readonly mostDocuments: string;
  readonly timeField: string;
  readonly metaField: string;
  readonly granularity: 'seconds' | 'minutes' | 'hours';
  readonly expiryDays: string;
  /** A locale, or a whole collation. */
  readonly collation: string;
}

export const NEW_COLLECTION: CollectionForm = {
  kind: 'plain',
  megabytes: '100',
  mostDocuments: '',
  timeField: 'timestamp',
  metaField: '',
  granularity: 'seconds',
  expiryDays: '',
  collation: '',
};

function amount(text: string, what: string, factor: number): BsonValue | undefined {
  if (text.trim() === '') return undefined;
  const value = Math.round(Number(text) * factor);
  if (value >= 1 && Number.isSafeInteger(value)) return { type: 'int64', value: BigInt(value) };
  throw new DocentError('bad-number', `${what} must be a number above 0.`);
}

function readCollation(text: string): BsonDocument | undefined {
  if (text === '') return undefined;
  return /^[\w@=-]+$/.test(text) ? doc({ locale: text }) : parseDocument(text);
}

/** The options of the `create` command. Throws for a choice that cannot be used. */
export function collectionOptions(form: CollectionForm): BsonDocument {
  const collation = readCollation(form.collation.trim());
  if (form.kind === 'plain') return doc({ collation });
  if (form.kind === 'capped') {
    const size = amount(form.megabytes.trim() || '0', 'The size', 1024 * 1024);
    return doc({
      capped: true,
      size,
      max: amount(form.mostDocuments, 'The number of documents', 1),
      collation,
    });
  }
  const expireAfterSeconds = amount(form.expiryDays, 'The number of days', 86_400);
  if (form.kind === 'clustered')
    return doc({
      clusteredIndex: doc({ key: doc({ _id: 1 }), unique: true }),
      expireAfterSeconds,
      collation,
    });
  const timeField = form.timeField.trim();
  if (!timeField)
    throw new DocentError('bad-path', 'A time series needs the name of its time field.');
  const timeseries = doc({
    timeField,
    metaField: form.metaField.trim() || undefined,
    granularity: form.granularity,
  });
  return doc({ timeseries, expireAfterSeconds, collation });
}
