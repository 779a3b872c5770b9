import { type BsonDocument, type BsonValue, bsonArray, bsonInt32, bsonString, doc } from '../bson';
import type { FindSubject } from '../query/find-query';
import type { PrintOptions } from '../syntax';
import type { UpdateCommand } from '../update/command';
import {
  givenEntries,
  printUpdateCommand,
  shellArguments,
  shellCollection,
  updateCommandDocument,
} from '../update/shell';

export interface UpdateSubject {
  readonly kind: 'update';
  readonly command: UpdateCommand;
}

export interface DeleteSubject {
  readonly kind: 'delete';
  readonly filter: BsonDocument;
  readonly collation?: BsonDocument;
}

export interface PipelineSubject {
  readonly kind: 'pipeline';
  readonly stages: readonly BsonDocument[];
  readonly options?: BsonDocument;
}

/** Something that Docent would send, in a form from which it can be written in any language. */
export type Subject = (FindSubject | UpdateSubject | DeleteSubject | PipelineSubject) & {
  readonly database: string;
  readonly collection: string;
};

const count = (value: number | undefined): BsonValue | undefined =>
  value === undefined ? undefined : bsonInt32(value);

/** The options that the shell chains after `find()`. */
const cursorOptions = (find: FindSubject): Record<string, BsonValue | undefined> => ({
  sort: find.sort,
  skip: count(find.skip),
  limit: count(find.limit),
  collation: find.collation,
  hint: find.hint,
  maxTimeMS: count(find.maxTimeMS),
});

export function subjectToShell(subject: Subject, options: PrintOptions = {}): string {
  if (subject.kind === 'update') {
    return printUpdateCommand(subject.command, subject.collection, options);
  }
  const call = (method: string, ...values: (BsonValue | undefined)[]): string =>
    `.${method}${shellArguments(
      values.flatMap((value) => value ?? []),
      options,
    )}`;
  const start = shellCollection(subject.collection);
  if (subject.kind === 'find') {
    const chained = givenEntries(cursorOptions(subject)).fields;
    const rest = chained.map(({ name, value }) => call(name, value));
    return start + call('find', subject.filter, subject.projection) + rest.join('');
  }
  if (subject.kind === 'pipeline') {
    const given = subject.options?.fields.length ? subject.options : undefined;
    return start + call('aggregate', bsonArray(subject.stages), given);
  }
  const given = subject.collation && givenEntries({ collation: subject.collation });
  return start + call('deleteMany', subject.filter, given);
}

/** The database command. A pipeline or a filter that has no options stands for itself. */
export function subjectToBson(subject: Subject): BsonValue {
  const name = bsonString(subject.collection);
  if (subject.kind === 'update') return updateCommandDocument(subject.command, subject.collection);
  if (subject.kind === 'find') {
    const { filter, projection } = subject;
    const options = { projection, ...cursorOptions(subject) };
    const plain = Object.values(options).every((value) => !value);
    return plain ? filter : givenEntries({ find: name, filter, ...options });
  }
  if (subject.kind === 'pipeline') {
    const pipeline = bsonArray(subject.stages);
    if (!subject.options?.fields.length) return pipeline;
    const command = doc({ aggregate: name, pipeline, cursor: doc({}) });
    return { ...command, fields: [...command.fields, ...subject.options.fields] };
  }
  const { filter, collation } = subject;
  const statement = givenEntries({ q: filter, limit: bsonInt32(0), collation });
  return givenEntries({ delete: name, deletes: bsonArray([statement]) });
}
