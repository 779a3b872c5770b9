/** A workbook is a zip archive of XML parts, which name each other through relationships. */

import { posix } from 'node:path';
import { crc32 } from 'node:zlib';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { DocentError, errorMessage, isCancellation } from '../../../../core/errors';
import type { OpenedFile } from '../codec';
import { parseAllXml, parseXml, type XmlAttributes, type XmlListener } from '../xml/parser';

const MIB = 1024 * 1024;
const MOST_ENTRIES = 20_000;
/** Real sheets pack to between a fifth and a fiftieth of their size. */
const PACKING = { freeBytes: 16 * MIB, mostTimes: 200 };

/** Some programs put a prefix such as `x:` before every name. */
const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

const withLocalNames = (listener: XmlListener): XmlListener => ({
  open: (name, attributes, line) => listener.open(localName(name), attributes, line),
  text: (text, isCdata) => listener.text?.(text, isCdata),
  close: (name) => listener.close?.(localName(name)),
});

export interface Relationship {
  readonly id: string;
  /** The last word of its type, such as `worksheet`. */
  readonly type: string;
  readonly path: string;
}

export class WorkbookPackage {
  /** How much of the latest part has been read, from 0 to 1. */
  fraction = 0;

  private constructor(
    private readonly file: OpenedFile,
    private readonly zip: ZipFile,
    /** By their names in lower case. */
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  /** The caller has to `close` it. */
  static async open(file: OpenedFile): Promise<WorkbookPackage> {
    if (file.input.gzipped)
      throw new DocentError(
        'wrong-format',
        `${file.name} is a gzipped zip archive.`,
        'Unpack it first.',
      );
    let zip: ZipFile | undefined;
    try {
      zip = await openPromise(file.input.path, { lazyEntries: true, autoClose: false });
      if (zip.entryCount > MOST_ENTRIES) throw new Error('it has more than 20,000 parts');
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new WorkbookPackage(file, zip, entries);
    } catch (error) {
      zip?.close();
      throw damagedWorkbook(file.name, error);
    }
  }

  close(): void {
    this.zip.close();
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** Reads a part that is kept in memory, and so may unpack to `mostMegabytes` at most. */
  read(path: string, mostMegabytes: number, listener: XmlListener): Promise<void> {
    const chunks = this.#chunks(path, mostMegabytes);
    return parseAllXml(chunks, `${path} in ${this.file.name}`, withLocalNames(listener));
  }

  /** Pauses after each chunk of the part. */
  stream(path: string, listener: XmlListener): AsyncGenerator<void> {
    const chunks = this.#chunks(path, Number.POSITIVE_INFINITY);
    return parseXml(chunks, `${path} in ${this.file.name}`, withLocalNames(listener));
  }

  /** The parts that `source` names. The package itself is ''. Links to other files are left out. */
  async relationships(source: string): Promise<Relationship[]> {
    const folder = posix.dirname(source);
    const path = posix.join(folder, '_rels', `${posix.basename(source)}.rels`);
    const found: Relationship[] = [];
    const open = (
      name: string,
      { Id = '', Type = '', Target = '', TargetMode }: XmlAttributes,
    ): void => {
      if (name !== 'Relationship' || TargetMode === 'External') return;
      const target = Target.startsWith('/') ? Target.slice(1) : posix.join(folder, Target);
      found.push({ id: Id, type: posix.basename(Type), path: target });
    };
    if (this.has(path)) await this.read(path, 16, { open });
    return found;
  }

  async *#chunks(path: string, mostMegabytes: number): AsyncGenerator<Buffer> {
    const { name, signal } = this.file;
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damagedWorkbook(name, `its part ${path} is missing`);
    const { uncompressedSize: size, compressedSize } = entry;
    // The zip reader stops a part that outgrows its stated size.
    if (
      size > mostMegabytes * MIB ||
      (size > PACKING.freeBytes && size > compressedSize * PACKING.mostTimes)
    ) {
      const limit =
        size > mostMegabytes * MIB ? `${mostMegabytes} MB` : '200 times its packed size';
      const message = `${path} in ${name} unpacks to more than ${limit}, the most that Docent reads.`;
      throw new DocentError('too-large', message, 'Save the sheet as CSV.');
    }
    let given = 0;
    let checksum = 0;
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        signal.throwIfAborted();
        given += chunk.length;
        checksum = crc32(chunk, checksum);
        this.fraction = given / size;
        yield chunk;
      }
    } catch (error) {
      throw isCancellation(error) ? error : damagedWorkbook(name, error);
    }
    if (checksum !== entry.crc32)
      throw damagedWorkbook(name, `${path} does not match its checksum`);
  }
}

const damagedWorkbook = (name: string, cause: unknown): DocentError =>
  new DocentError(
    'wrong-format',
    `${name} is a damaged workbook or zip archive: ${errorMessage(cause).replace(/\.$/, '')}.`,
    'Open it in a spreadsheet and save it again.',
  );
