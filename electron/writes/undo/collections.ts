import type { MongoClient } from 'mongodb';
import { DocentError } from '../../../core/errors';
import { describeCollection, describeCollections } from '../../reads/description';
import type { RecordedCollection, UndoRecord } from '../../storage/journal';
import { WriteTarget } from '../engine/target';

export const namespaceText = ({ database, name }: RecordedCollection): string =>
  `${database}.${name}`;

/** Equal for steps on the same collection. */
export const collectionKey = (recorded: RecordedCollection): string =>
  recorded.uuid ?? namespaceText(recorded);

/** Finds the collections that a write went to. It goes by UUID, since a name can have changed hands. */
export class CollectionFinder {
  readonly #found = new Map<string, WriteTarget>();

  constructor(
    readonly client: MongoClient,
    private readonly record: UndoRecord,
  ) {}

  /** The UUID, and those of the collections that undos have since made in its place. */
  #lineage(uuid: string): string[] {
    const lineage = [uuid];
    for (let next = this.record.findSuccessor(uuid); next && !lineage.includes(next); ) {
      lineage.push(next);
      next = this.record.findSuccessor(next);
    }
    return lineage;
  }

  /** Undefined when it is gone. */
  async find(recorded: RecordedCollection): Promise<WriteTarget | undefined> {
    const known = this.#found.get(collectionKey(recorded));
    if (known) return known;
    const db = this.client.db(recorded.database);
    const named = await describeCollection(db.collection(recorded.name));
    const lineage = recorded.uuid ? this.#lineage(recorded.uuid) : undefined;
    if (named.kind === 'hidden' && lineage) {
      const message = `This user may not list collections, so ${namespaceText(recorded)} cannot be shown to be the one that was written.`;
      throw new DocentError('not-allowed', message, 'Ask for the listCollections right.');
    }
    const isIt = ({ uuid = '', kind }: typeof named): boolean =>
      lineage ? lineage.includes(uuid) : kind !== 'missing';
    const description = isIt(named)
      ? named
      : lineage && (await describeCollections(db))?.find(isIt);
    if (!description) return undefined;
    const target = await WriteTarget.open(db.collection(description.name), description);
    this.remember(recorded, target);
    return target;
  }

  remember(recorded: RecordedCollection, target: WriteTarget): void {
    this.#found.set(collectionKey(recorded), target);
  }

  async isNameTaken({ database, name }: RecordedCollection): Promise<boolean> {
    return (await describeCollection(this.client.db(database).collection(name))).kind !== 'missing';
  }

  async require(recorded: RecordedCollection): Promise<WriteTarget> {
    const target = await this.find(recorded);
    if (target) return target;
    const namespace = namespaceText(recorded);
    const hint = 'If Docent dropped or replaced it, undo that first.';
    if (!(await this.isNameTaken(recorded))) {
      throw new DocentError('no-such-collection', `${namespace} no longer exists.`, hint);
    }
    const message = `The collection that was written no longer exists. ${namespace} is a different one with the same name, so it was left alone.`;
    throw new DocentError('other-collection', message, hint);
  }
}
