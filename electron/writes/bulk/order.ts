/** Keeps the order in which the bare command would write, where that order can be seen. */
import { asDocument, firstStep, getField, type RawValue } from '../../../core/bson';
import { needsOwnIndex, touchedFields, type WriteCommand } from '../../../core/writes';
import { listIndexSpecifications } from '../../reads/description';
import { fitsInIdList, follows } from '../engine/id-order';
import { type RawDocuments, rawId } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { PATTERNS_PER_STATEMENT } from './id-patterns';
import type { MatchedDocuments, NarrowedCommand } from './statement';

/**
 * Order also decides which documents are already changed when a write fails. Keeping it can take a
 * statement per document, so it is kept only within these limits.
 */
const ALWAYS_IN_ORDER = { documents: 5000, commandBytes: 4096 };

function ascendingRuns(documents: RawDocuments, hasCollation: boolean): RawDocuments[] {
  const runs: Uint8Array[][] = [];
  let previous: RawValue | undefined;
  for (const document of documents) {
    const id = rawId(document);
    if (previous && follows(previous, id, hasCollation)) runs.at(-1)?.push(document);
    else runs.push([document]);
    previous = id;
  }
  return runs;
}

const hasTextId = (document: Uint8Array): boolean => rawId(document).type === 'string';

export const oneByOne = (documents: RawDocuments): RawDocuments[] =>
  documents.map((document) => [document]);

/** Along a unique index, a shift of values succeeds in one order and fails in another. */
async function touchesUniqueIndex(target: WriteTarget, command: WriteCommand): Promise<boolean> {
  if (command.method === 'deleteMany') return false;
  const indexes = await listIndexSpecifications(target.collection);
  const touched = touchedFields(command);
  return (
    indexes?.some((index) => {
      if (!getField(index, 'unique') || getField(index, 'clustered')) return false;
      if (!touched || getField(index, 'partialFilterExpression')) return true;
      const keys = asDocument(getField(index, 'key'))?.fields ?? [];
      return keys.some(({ name }) => touched.has(firstStep(name)));
    }) ?? true
  );
}

/** Splits each batch into runs, each of which becomes one statement. */
export class WriteOrder {
  #touchesUnique: Promise<boolean> | undefined;

  constructor(
    private readonly target: WriteTarget,
    private readonly narrowed: NarrowedCommand,
  ) {}

  async split(matches: MatchedDocuments, written: number): Promise<RawDocuments[]> {
    const runs = await this.#keepOrder(matches, written);
    const { documents } = matches;
    if (!this.narrowed.namesByPatterns(documents) || !documents.some(hasTextId)) return runs;
    return runs.flatMap((run) =>
      Array.from({ length: Math.ceil(run.length / PATTERNS_PER_STATEMENT) }, (_, at) =>
        run.slice(at * PATTERNS_PER_STATEMENT, (at + 1) * PATTERNS_PER_STATEMENT),
      ),
    );
  }

  async #keepOrder(
    { documents, hasLookAlikes }: MatchedDocuments,
    written: number,
  ): Promise<RawDocuments[]> {
    const { target, narrowed } = this;
    const { command } = narrowed;
    if (hasLookAlikes || !documents.every(fitsInIdList)) return oneByOne(documents);
    // If two documents can have equal ids, a statement for one run could also match documents of
    // another.
    const idsCanCollide = target.shardKey.length > 0 || narrowed.mayMeetLookAlikes(documents);
    // Without the hint, the server need not write a run in the order of `_id`.
    const runs =
      idsCanCollide || !target.takesHints
        ? oneByOne(documents)
        : ascendingRuns(documents, target.hasCollation);
    if (runs.length <= 1) return [documents];
    const isCheap =
      target.takesHints &&
      !idsCanCollide &&
      !needsOwnIndex(command.filter) &&
      written < ALWAYS_IN_ORDER.documents &&
      narrowed.bytes < ALWAYS_IN_ORDER.commandBytes;
    if (isCheap) return runs;
    this.#touchesUnique ??= touchesUniqueIndex(target, command);
    return (await this.#touchesUnique) ? runs : [documents];
  }
}
