/** The JSON in which mongodump keeps a collection's options and indexes. */

import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import {
  asDocument,
  asItems,
  asString,
  doc,
  getField,
  MAX_DOCUMENT_BYTES,
} from '../../../../core/bson';
import { DocentError, errorMessage } from '../../../../core/errors';
import { parseDocument, printDocument } from '../../../../core/syntax';
import type { CollectionStructure } from '../../../reads/structure';
import { withoutBucketsPrefix } from '../../../reads/time-series';
import type { OutputPaths } from '../../files/chosen-files';
import { InputFile } from '../../files/input-file';
import { OutputFile } from '../../files/output-file';

export interface DumpMetadata extends CollectionStructure {
  /** Older dumps do not state it. */
  readonly name?: string;
}

export function dumpType({ options }: CollectionStructure): 'view' | 'timeseries' | 'collection' {
  if (getField(options, 'timeseries')) return 'timeseries';
  return getField(options, 'viewOn') ? 'view' : 'collection';
}

export function metadataText(structure: CollectionStructure, collectionName: string): string {
  const { options, indexes, uuid } = structure;
  const metadata = doc({ options, indexes, uuid, collectionName, type: dumpType(structure) });
  return printDocument(metadata, 'canonical', { indent: 0 });
}

/**
 * An export holds a time series as its measurements. mongorestore would take them for buckets and
 * refuse them all, so it is shown a plain collection, and Docent finds the options under its own name.
 */
function measurementsText(
  { options, indexes }: CollectionStructure,
  collectionName: string,
): string {
  const metadata = doc({ indexes, collectionName, type: 'collection', docentOptions: options });
  return printDocument(metadata, 'canonical', { indent: 0 });
}

/** `where` names the text in an error. */
export function parseMetadata(text: string, where: string): DumpMetadata {
  try {
    const metadata = text === '' ? doc({}) : parseDocument(text, { literalsOnly: true });
    const options = getField(metadata, 'docentOptions') ?? getField(metadata, 'options');
    return {
      name: asString(getField(metadata, 'collectionName')),
      options: asDocument(options) ?? doc({}),
      indexes: asItems(getField(metadata, 'indexes')).flatMap((index) => asDocument(index) ?? []),
    };
  } catch (error) {
    const message = `${where} cannot be read. ${errorMessage(error)}`;
    throw new DocentError('bad-metadata', message, 'Import without its indexes and options.');
  }
}

export async function readMetadataFile(path: string): Promise<DumpMetadata> {
  const { bytes } = await (await InputFile.open(path)).head(MAX_DOCUMENT_BYTES);
  return parseMetadata(bytes.toString(), basename(path));
}

/** The collection that a data file is named after. */
export const dumpedName = (path: string): string =>
  withoutBucketsPrefix(basename(path).replace(/\.bson(\.gz)?$/i, ''));

const metadataPath = (path: string): string =>
  join(dirname(path), `${dumpedName(path)}.metadata.json`);

export const metadataBeside = (path: string): string | undefined =>
  [metadataPath(path), `${metadataPath(path)}.gz`].find((candidate) => existsSync(candidate));

export function writeMetadata(
  to: OutputPaths,
  structure: CollectionStructure,
  collectionName: string,
): Promise<number> {
  const spell = dumpType(structure) === 'timeseries' ? measurementsText : metadataText;
  return OutputFile.write({ path: metadataPath(to.path), partial: to.spool }, (file) =>
    file.write(Buffer.from(spell(structure, collectionName))),
  );
}
