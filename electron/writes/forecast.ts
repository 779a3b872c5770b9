/** Says beforehand whether a write can be undone. */

import type { Collection } from 'mongodb';
import { rawDocument, rawGet } from '../../core/bson';
import type { UndoForecast } from '../../core/contract';
import { NO_UNDO } from '../../core/writes';
import { KIND_LIMITS } from '../../core/writes/collection-kinds';
import { missingRights } from '../connections/rights';
import { type CollectionDescription, usesQueryableEncryption } from '../reads/description';
import { reinsertObstacle, rewriteObstacle } from './engine/statements';
import type { WriteTarget } from './engine/target';
import { weakerPromises } from './limits';

/** The bytes that one write may take in the journal. Undefined when the connection keeps no undo. */
export type JournalRoom = number | undefined;

/** An update remembers every _id that it wrote, which takes memory. */
export const MOST_TRACKED = 5_000_000;
/** Sizes are estimates, and each change takes a few bytes of its own. */
export const ROOM_SHARE = 0.95;

/** Why no write of this kind can be undone there. */
export function undoObstacle(
  { kind }: CollectionDescription,
  insertsOrDeletes: boolean,
): string | undefined {
  if (kind === 'timeseries') return NO_UNDO.timeseries;
  return kind === 'capped' && insertsOrDeletes ? NO_UNDO.capped : undefined;
}

const RIGHTS_FOR_UNDO = {
  insert: ['find', 'remove'],
  update: ['find', 'update'],
  delete: ['find', 'insert'],
};

/** The write is recorded all the same, so that a user with more rights can undo it. */
export async function describeMissingRights(
  collection: Collection,
  needed: readonly string[],
): Promise<string | undefined> {
  const missing = await missingRights(collection, needed);
  if (missing.length === 0) return undefined;
  return `An undo needs the ${missing.join(' and ')} right on ${collection.namespace}, which this user lacks. To undo, you would have to edit this connection and log in as a user who has it.`;
}

/** Learns from the documents, one by one, whether the journal can bring them back. */
export class UndoForecaster {
  noUndo: string | undefined;
  #room: number;
  #unrestorable = 0;
  #whyUnrestorable: string | undefined;

  constructor(
    private readonly target: WriteTarget,
    room: JournalRoom,
    private readonly kind: 'insert' | 'update' | 'delete',
    insertsOrDeletes = kind !== 'update',
  ) {
    this.#room = (room ?? 0) * ROOM_SHARE;
    this.noUndo =
      room === undefined ? NO_UNDO.off : undoObstacle(target.description, insertsOrDeletes);
  }

  addBytes(bytes: number): void {
    this.#room -= bytes;
    if (this.#room < 0) this.noUndo ??= NO_UNDO.tooMuch;
  }

  /** A stored document that the undo may have to write again whole. */
  addStored(document: Uint8Array): void {
    this.addBytes(document.length);
    const findObstacle = this.kind === 'update' ? rewriteObstacle : reinsertObstacle;
    const obstacle = findObstacle(this.target, document) ?? this.#encryptionObstacle(document);
    if (obstacle) this.#unrestorable++;
    this.#whyUnrestorable ??= obstacle;
  }

  /** An update leaves `__safeContent__` in place, so only the undo of a delete has to write it. */
  #encryptionObstacle(document: Uint8Array): string | undefined {
    if (this.kind !== 'delete' || !usesQueryableEncryption(this.target.description))
      return undefined;
    return rawGet(rawDocument(document), ['__safeContent__']) && KIND_LIMITS.safeContent;
  }

  async finish(): Promise<UndoForecast> {
    if (this.noUndo) return { noUndo: this.noUndo };
    const { target, kind } = this;
    const unrestorable =
      this.#whyUnrestorable &&
      `Undo may not restore ${this.#unrestorable} of these documents. ${this.#whyUnrestorable}`;
    const partialUndo =
      (await describeMissingRights(target.collection, RIGHTS_FOR_UNDO[kind])) ?? unrestorable;
    return { noUndo: undefined, partialUndo, weaker: weakerPromises(target, kind) };
  }
}
