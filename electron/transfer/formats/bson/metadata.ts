import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { asDocument, asItems, doc, getField } from '../../../../core/bson';
import { DocentError, errorMessage } from '../../../../core/errors';
import { parseDocument, printDocument } from '../../../../core/syntax';
import type { CollectionStructure } from '../../../reads/structure';
import type { OutputPaths } from '../../files/chosen-files';
import { InputFile } from '../../files/input-file';
import { OutputFile } from '../../files/output-file';

/** As mongodump writes it, except that a time-series collection is dumped as its measurements. */
function metadataText(
  { options, indexes, uuid }: CollectionStructure,
  collectionName: string,
): string {
  const metadata = doc({ options, indexes, uuid, collectionName, type: 'collection' });
  return printDocument(metadata, 'canonical', { indent: 0 });
}

const metadataPath = (path: string): string =>
  `${path.replace(/\.bson(\.gz)?$/i, '')}.metadata.json`;

export async function metadataBeside(path: string): Promise<InputFile | undefined> {
  const plain = metadataPath(path);
  const found = [plain, `${plain}.gz`].find((candidate) => existsSync(candidate));
  return found === undefined ? undefined : InputFile.open(found);
}

export async function readMetadata(path: string): Promise<CollectionStructure | undefined> {
  const file = await metadataBeside(path);
  if (!file) return undefined;
  try {
    const metadata = parseDocument((await file.head()).bytes.toString());
    const indexes = asItems(getField(metadata, 'indexes')).flatMap(
      (index) => asDocument(index) ?? [],
    );
    return { options: asDocument(getField(metadata, 'options')) ?? doc({}), indexes };
  } catch (error) {
    const message = `${basename(file.path)} cannot be read. ${errorMessage(error)}`;
    throw new DocentError('bad-metadata', message, 'Import without its indexes and options.');
  }
}

export const writeMetadata = (
  to: OutputPaths,
  structure: CollectionStructure,
  collectionName: string,
): Promise<number> =>
  OutputFile.write({ path: metadataPath(to.path), partial: to.spool }, (file) =>
    file.write(Buffer.from(metadataText(structure, collectionName))),
  );
