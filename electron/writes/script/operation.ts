/** What every write of a script has in common. */
import { BSON, type Db, type Document, MongoServerError } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  type BsonValue,
  getField,
} from '../../../core/bson';
import type { Progress, ScriptEffect } from '../../../core/contract';
import { SERVER_CODES } from '../../../core/server-codes';
import { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import type { JournalRoom } from '../forecast';
import type { PreviewOptions } from '../preview';

export interface AssessJob extends PreviewOptions {
  readonly room: JournalRoom;
  /** `undo` finds out only whether it can be undone, for a write that is allowed already. */
  readonly depth: 'undo' | 'count' | 'sample';
}

export interface WriteAssessment
  extends Partial<Omit<ScriptEffect, 'verb' | 'database' | 'collection'>> {
  /** What a dry run tells the script. */
  readonly reply?: Uint8Array;
}

export interface OperationJob {
  readonly write: Write;
  /** The number of matches that the user saw, if they were asked. */
  readonly confirmed: number | undefined;
  progress(progress: Progress): void;
  onRetyped(): void;
}

/** One writing command of a script, as the engine understands it. */
export interface ScriptOperation extends Pick<ScriptEffect, 'verb' | 'database' | 'collection'> {
  /** It changes only documents, so it can be undone together with the writes around it. */
  readonly keepsStructure?: boolean;
  /** Only reads. */
  assess(job: AssessJob): Promise<WriteAssessment>;
  /** Gives the reply that the server would have given to the bare command. */
  run(job: OperationJob): Promise<Uint8Array>;
}

/** Opening a target takes several reads, which a loop must not repeat for each write. */
export class ScriptTargets {
  readonly #open = new Map<string, WriteTarget>();

  async get(db: Db, name: string): Promise<WriteTarget> {
    const key = `${db.databaseName}.${name}`;
    const known = this.#open.get(key);
    if (known && known.description.kind !== 'missing') return known;
    const target = await WriteTarget.open(db.collection(name));
    this.#open.set(key, target);
    return target;
  }

  clear(): void {
    this.#open.clear();
  }
}

export interface CommandContext {
  readonly db: Db;
  readonly command: CommandFields;
  readonly targets: ScriptTargets;
}

/** The engine has no way to record a command of this form. */
export class UnrecordableCommand extends Error {}

/** Every writing command may have these. */
const COMMON_FIELDS = ['writeConcern', 'comment', 'maxTimeMS'];

/** Reads a command's fields. Anything that is not understood throws, so that it is never ignored. */
export class CommandFields {
  constructor(readonly document: BsonDocument) {}

  /** The collection that the command names. */
  get subject(): string {
    const [first] = this.document.fields;
    return asString(first?.value) || this.#refuse(first?.name);
  }

  #refuse(name: string | undefined): never {
    throw new UnrecordableCommand(`Docent cannot record a write with this ${name}.`);
  }

  /** For a whole command, whose first field is its name. */
  expectOptions(...known: string[]): void {
    this.expect(this.document.fields[0]?.name ?? '', ...COMMON_FIELDS, ...known);
  }

  expect(...known: string[]): void {
    const other = this.document.fields.find(({ name }) => !known.includes(name));
    if (other)
      throw new UnrecordableCommand(
        `Docent cannot record a write that has the option ${other.name}.`,
      );
  }

  /** The shell sends null for some options that were not given. */
  value(name: string): BsonValue | undefined {
    const value = getField(this.document, name);
    return value?.type === 'null' ? undefined : value;
  }

  flag(name: string): boolean | undefined {
    const value = this.value(name);
    if (!value) return undefined;
    if (value.type === 'boolean') return value.value;
    const isNumber = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
    const number = isNumber ? Number(value.value) : undefined;
    return number === 0 || number === 1 ? number === 1 : this.#refuse(name);
  }

  optional(name: string): BsonDocument | undefined {
    const value = this.value(name);
    return value && (asDocument(value) ?? this.#refuse(name));
  }

  required(name: string): BsonDocument {
    return this.optional(name) ?? this.#refuse(name);
  }

  list(name: string): BsonDocument[] {
    const value = this.value(name);
    if (!value) return [];
    return value.type === 'array'
      ? value.items.map((item) => asDocument(item) ?? this.#refuse(name))
      : this.#refuse(name);
  }
}

export const encodeReply = (reply: Document): Uint8Array =>
  BSON.serialize(reply, { ignoreUndefined: true });

/** What the server said. A command that asked for raw documents gets those of its error raw too. */
export const refusalFields = ({ errorResponse }: MongoServerError): Document =>
  Object.fromEntries(
    Object.entries(errorResponse).map(([name, value]) => [
      name,
      value instanceof Uint8Array ? BSON.deserialize(value) : value,
    ]),
  );

/** A refusal that the server would have given, where Docent has found the reason first. */
export const serverRefusal = (
  codeName: keyof typeof SERVER_CODES,
  errmsg: string,
): MongoServerError =>
  new MongoServerError({ ok: 0, errmsg, code: SERVER_CODES[codeName], codeName });
