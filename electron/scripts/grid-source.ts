/** Lets the grid open a script's cursor by itself, so that it pages, and shows and exports exact bytes. */
import {
  asString,
  type BsonDocument,
  documentFromFields,
  encode,
  encodeAll,
} from '../../core/bson';
import type { Source } from '../../core/contract';
import { DocentError, rethrowUnless } from '../../core/errors';
import { checkPipelineOptions } from '../../core/pipeline';
import { commandName } from '../../core/scripts/commands';
import { CommandFields, UnrecordableCommand } from '../writes/script/operation';

function findRows(fields: CommandFields): Source['rows'] {
  fields.expect(
    'find',
    'filter',
    'projection',
    'sort',
    'collation',
    'hint',
    'skip',
    'limit',
    'maxTimeMS',
    'batchSize',
    'singleBatch',
  );
  const encoded = (name: string): Uint8Array | undefined => {
    const document = fields.optional(name);
    return document && encode(document);
  };
  const count = (name: string): number | undefined => {
    const value = fields.value(name);
    if (value && (value.type !== 'int32' || value.value < 0)) throw new UnrecordableCommand();
    return value?.value || undefined;
  };
  return {
    query: {
      filter: encode(fields.required('filter')),
      projection: encoded('projection'),
      sort: encoded('sort'),
      collation: encoded('collation'),
      hint: asString(fields.value('hint')) ?? encoded('hint'),
      skip: count('skip'),
      limit: count('limit'),
      maxTimeMS: count('maxTimeMS'),
    },
  };
}

function pipelineRows(fields: CommandFields): Source['rows'] {
  const options = fields.document.fields.filter(
    ({ name }) => !['aggregate', 'pipeline', 'cursor'].includes(name),
  );
  return {
    stages: encodeAll(fields.list('pipeline')),
    options: encode(checkPipelineOptions(documentFromFields(options))),
  };
}

/** Undefined for a command with an option that the grid's own queries do not have. */
export function asGridSource(
  command: BsonDocument,
): Pick<Source, 'collection' | 'rows'> | undefined {
  const fields = new CommandFields(command);
  const name = commandName(command);
  if (name !== 'find' && name !== 'aggregate') return undefined;
  try {
    return {
      collection: fields.subject,
      rows: name === 'find' ? findRows(fields) : pipelineRows(fields),
    };
  } catch (error) {
    return rethrowUnless(error, UnrecordableCommand, DocentError);
  }
}
