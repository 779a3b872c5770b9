import { appendFile } from 'node:fs/promises';
import { decodeIfValid } from '../../../core/bson';
import type { Rejection } from '../../../core/contract';
import { printDocument } from '../../../core/syntax';
import { isRejection } from '../files/byte-window';
import { fileError } from '../files/input-file';
import type { PlannedRecord } from './plan';

const LISTED = { count: 200, characters: 300 };
const LARGEST_QUOTED = 256 * 1024;

function toRejection({ record, reason = '' }: PlannedRecord): Rejection {
  if (isRejection(record)) return record;
  const { line, bytes } = record;
  const document = bytes.length <= LARGEST_QUOTED ? decodeIfValid(bytes) : undefined;
  const text = document ? printDocument(document, 'shell', { indent: 0 }) : `${bytes.length} bytes`;
  return { line, reason, record: text };
}

/** Every rejected record goes to a file of JSON Lines, and the first few to the window as well. */
export class RejectionReport {
  count = 0;
  readonly listed: Rejection[] = [];

  constructor(private readonly path: string) {}

  async add(records: readonly PlannedRecord[]): Promise<void> {
    if (records.length === 0) return;
    const rejections = records.map(toRejection);
    this.count += rejections.length;
    for (const rejection of rejections.slice(0, LISTED.count - this.listed.length)) {
      this.listed.push({ ...rejection, record: rejection.record.slice(0, LISTED.characters) });
    }
    const lines = rejections.map(
      ({ line, reason, record }) => `${JSON.stringify({ line, reason, record })}\n`,
    );
    await appendFile(this.path, lines.join(''), { mode: 0o600 }).catch((error: unknown) => {
      throw fileError(error, 'written', this.path);
    });
  }
}
