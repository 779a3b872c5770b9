/** Makes one fault happen at one step. A step is a command to the server or a write to the journal. */
import { setTimeout as delay } from 'node:timers/promises';
import { BSON, type Db, type Document } from 'mongodb';
import { isHandshake, type RelayedCommand, refusal, type Verdict } from '../wire-relay';
import type { Dice } from './data';
import { idTextFor } from './state';

export const COMMAND_FAULTS = [
  'another client edits',
  'the connection is lost after it',
  'the app is killed after it',
  'another client deletes',
  'Stop',
  'the app is killed before it',
  'another client inserts',
  'the connection is lost before it',
  'the server rejects it',
] as const;

export const DISK_FAULTS = ['the disk is full', 'the app is killed before it', 'Stop'] as const;

export interface Fault {
  readonly phase: 'write' | 'undo';
  readonly at: 'command' | 'disk';
  /** Counted from 0 among the steps of that sort. */
  readonly step: number;
  readonly kind: (typeof COMMAND_FAULTS)[number] | (typeof DISK_FAULTS)[number];
}

/** What another client did, and the server accepted. */
export interface ForeignWrite {
  readonly kind: 'edit' | 'delete' | 'insert';
  /** The collection and the `_id`, as the state names a document. */
  readonly place: string;
  readonly bytes?: Uint8Array;
}

export interface FaultSetting {
  readonly db: Db;
  readonly dice: Dice;
  /** Documents of `c` that another client may edit or delete, and those whose `_id` it may take. */
  readonly stored: Document[];
  readonly incoming: Document[];
  /** Keeps the data folder as it is at this moment. */
  freezeFolder(): void;
}

/** A transaction of ours can hold the document, and then the other client waits for our next step. */
const BLOCKED_MS = 60;

export class FaultInjector {
  readonly commands: string[] = [];
  diskWrites = 0;
  readonly stop = new AbortController();
  isKilled = false;
  foreign: Promise<ForeignWrite | undefined> = Promise.resolve(undefined);

  constructor(
    private readonly setting: FaultSetting,
    private readonly fault: Fault | undefined,
  ) {}

  #kill() {
    if (!this.isKilled) this.setting.freezeFolder();
    this.isKilled = true;
  }

  async #writeAsAnother(kind: Fault['kind']): Promise<ForeignWrite | undefined> {
    const { db, dice, stored, incoming } = this.setting;
    const c = db.collection('c');
    // On FerretDB even an update that matches nothing would create the collection.
    if (!(await db.listCollections({ name: 'c' }).hasNext())) return undefined;
    if (kind === 'another client inserts' && incoming.length > 0) {
      const document = { ...dice.pick(incoming), theirs: true };
      const { writeErrors } = await db.command({ insert: 'c', documents: [document] });
      const bytes = BSON.serialize(document);
      return writeErrors ? undefined : { kind: 'insert', place: `c ${idTextFor(document)}`, bytes };
    }
    const victim = dice.pick(dice.chance(0.8) ? stored : [...stored, ...incoming]);
    const place = `c ${idTextFor(victim)}`;
    const filter = { _id: { $eq: victim._id } };
    if (kind === 'another client deletes') {
      return (await c.deleteOne(filter)).deletedCount > 0 ? { kind: 'delete', place } : undefined;
    }
    const { modifiedCount } = await c.updateOne(filter, { $set: { theirs: true } });
    return modifiedCount > 0 ? { kind: 'edit', place } : undefined;
  }

  async onCommand(command: RelayedCommand): Promise<Verdict> {
    if (isHandshake(command) || command.name === 'endSessions') return undefined;
    // The app goes on in this process, so it is kept from reaching the server.
    if (this.isKilled) return refusal(2, 'The app is gone.');
    const step = this.commands.push(command.name) - 1;
    const { fault } = this;
    if (fault?.at !== 'command' || fault.step !== step) return undefined;
    const cut = fault.kind.endsWith('before it') ? 'before' : 'after';
    if (fault.kind.startsWith('the app')) return { cut, onCut: () => this.#kill() };
    if (fault.kind.startsWith('the connection')) return { cut };
    if (fault.kind === 'the server rejects it') return refusal(2, 'Rejected by the test.');
    if (fault.kind === 'Stop') this.stop.abort();
    else this.foreign = this.#writeAsAnother(fault.kind);
    await Promise.race([this.foreign, delay(BLOCKED_MS)]);
    return undefined;
  }

  async onDiskWrite() {
    const step = this.diskWrites++;
    const { fault } = this;
    if (fault?.at !== 'disk' || step < fault.step) return;
    if (fault.kind === 'the app is killed before it') return this.#kill();
    if (fault.kind === 'Stop') {
      this.stop.abort();
      // A Stop takes a moment to reach the transfer process.
      return delay(1);
    }
    throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
  }
}
