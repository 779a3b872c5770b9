import { type Collection, type Document, UUID } from 'mongodb';
import { encode, getField } from '../../../core/bson';
import type { Capabilities } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import { readCapabilities } from '../../connections/capabilities';
import { hasServerCode } from '../../connections/errors';
import { type CollectionDescription, describeCollection } from '../../reads/description';
import { readShardKey } from '../../reads/shard-key';
import type { RecordedCollection } from '../../storage/journal';
import { logged } from '../../storage/log';
import { findIdBounds } from './id-order';
import type { AddressableCollection, IdBounds, RawDocuments } from './identity';
import type { Write } from './write';

/** A collection that is about to be written, with all that the engine has to know of it. */
export class WriteTarget implements AddressableCollection {
  /** Set once the server has refused a transaction here after all. */
  refusesTransactions = false;
  readonly shardKey: readonly string[];

  private constructor(
    readonly collection: Collection,
    public description: CollectionDescription,
    readonly capabilities: Capabilities,
    private readonly knownShardKey: readonly string[] | undefined,
  ) {
    // Without the key, a write that names its _id is sent to every shard and still arrives.
    this.shardKey = knownShardKey ?? [];
  }

  static async open(collection: Collection, known?: CollectionDescription): Promise<WriteTarget> {
    const description = known ?? (await describeCollection(collection));
    const capabilities = await readCapabilities(collection);
    return new WriteTarget(collection, description, capabilities, await readShardKey(collection));
  }

  /** Refuses a view, since no document can be written to one. */
  static async forDocuments(collection: Collection): Promise<WriteTarget> {
    const description = await describeCollection(collection);
    if (description.kind === 'view') {
      const message = `${collection.namespace} is a view, which cannot be written to.`;
      throw new DocentError('is-a-view', message, 'Open the collection behind it.');
    }
    return WriteTarget.open(collection, description);
  }

  get mayBeSharded(): boolean {
    return this.knownShardKey?.length !== 0;
  }

  get hasCollation(): boolean {
    const { kind, options } = this.description;
    return kind === 'hidden' || getField(options, 'collation') !== undefined;
  }

  get isClustered(): boolean {
    return getField(this.description.options, 'clusteredIndex') !== undefined;
  }

  /** MongoDB 6.0 reads all of a clustered collection for a list of ids, unless it is given a range. */
  findIdBounds(documents: RawDocuments, hasCollation = this.hasCollation): IdBounds | undefined {
    return this.isClustered ? findIdBounds(documents, hasCollation) : undefined;
  }

  /**
   * A hint on a write cannot be probed with a read. It came in the same release as `$bsonSize`,
   * which can.
   */
  get takesHints(): boolean {
    return this.capabilities.documentSize;
  }

  /**
   * FerretDB hangs for good on a command with more than 100 updates. It also reports a duplicate
   * key as a failure of the whole command, which then names no statement.
   */
  get mostUpdatesPerCommand(): number {
    return this.capabilities.expressions ? Number.POSITIVE_INFINITY : 1;
  }

  get takesTransactions(): boolean {
    return (
      this.capabilities.transactions &&
      !this.refusesTransactions &&
      this.description.kind === 'plain' &&
      !/^(admin|config|local)\.|^[^.]+\.system\./.test(this.collection.namespace)
    );
  }

  /** As the journal names it. */
  get recorded(): RecordedCollection {
    const { dbName: database, collectionName: name } = this.collection;
    return { database, name, uuid: this.description.uuid, shardKey: [...this.shardKey] };
  }

  /** The field that makes a command fail if another collection has taken this one's name. */
  get uuidCheck(): Document {
    const { uuid } = this.description;
    return uuid && this.capabilities.collectionUuid ? { collectionUUID: new UUID(uuid) } : {};
  }

  /** The first insert would create it too, but the journal needs its UUID before that. */
  async createIfMissing(write: Write): Promise<void> {
    if (this.description.kind !== 'missing') return;
    const { db, collectionName } = this.collection;
    const reply = await db.command({ create: collectionName }).catch((error: unknown) => {
      if (!hasServerCode(error, SERVER_CODES.NamespaceExists)) throw error;
      return logged('create a collection that exists')(error);
    });
    this.description = await describeCollection(this.collection);
    if (reply && write.inScript) await this.recordCreation(write);
  }

  /** It is recorded afterwards, since only then is the UUID known. */
  async recordCreation(write: Write): Promise<void> {
    const action = { type: 'create', options: encode(this.description.options) } as const;
    const conclude = await write.intend({ collection: this.recorded, action, changes: [] });
    await conclude([{ fate: 'written' }]);
  }
}
