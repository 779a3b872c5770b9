import type { Collection } from 'mongodb';
import { asDocument, asItems, asString, encode, encodeAll, getField } from '../../core/bson';
import type { ViewDefinition } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { describeCollection } from './description';

export async function readView(view: Collection): Promise<ViewDefinition> {
  const { kind, options } = await describeCollection(view);
  if (kind === 'hidden')
    throw new DocentError(
      'not-allowed',
      `This user lacks the right listCollections on ${view.dbName}.`,
      'The role read has it.',
    );
  if (kind !== 'view')
    throw new DocentError('no-such-collection', `There is no view named ${view.namespace}.`);
  const collation = asDocument(getField(options, 'collation'));
  return {
    viewOn: asString(getField(options, 'viewOn')) ?? '',
    stages: encodeAll(
      asItems(getField(options, 'pipeline')).filter((stage) => stage.type === 'document'),
    ),
    collation: collation && encode(collation),
  };
}
