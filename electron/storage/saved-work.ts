import { isDeepStrictEqual } from 'node:util';
import type { RememberedReference, SavedPipeline, StoredQuery, Target } from '../../core/contract';
import { logged } from './log';
import type { StoredValue } from './stored-value';

interface SavedWork {
  readonly queries: StoredValue<StoredQuery[]>;
  readonly pipelines: StoredValue<SavedPipeline[]>;
  readonly references: StoredValue<RememberedReference[]>;
}

/** Saved queries, pipelines and references follow a renamed collection. The rename has happened, so this never fails. */
export async function moveSavedWork(
  { queries, pipelines, references }: SavedWork,
  from: Target,
  to: Target,
): Promise<void> {
  const isAt = ({ target }: { target: Target }, place: Target): boolean =>
    isDeepStrictEqual(target, place);
  // A pipeline is known by its name, and an earlier collection may have left one of the same name.
  const taken = new Set(pipelines.value.filter((saved) => isAt(saved, to)).map(({ name }) => name));
  const freeName = (name: string): string => {
    let free = name;
    for (let number = 2; taken.has(free); number++) free = `${name.slice(0, 190)} (${number})`;
    taken.add(free);
    return free;
  };
  await queries
    .set(queries.value.map((query) => (isAt(query, from) ? { ...query, target: to } : query)))
    .catch(logged('move saved queries'));
  await pipelines
    .set(
      pipelines.value.map((saved) =>
        isAt(saved, from) ? { ...saved, target: to, name: freeName(saved.name) } : saved,
      ),
    )
    .catch(logged('move saved pipelines'));
  const follow = (known: RememberedReference): RememberedReference => {
    const { database, collection } = known.to;
    const pointsThere = isAt({ target: { ...known.target, database, collection } }, from);
    return {
      ...known,
      target: isAt(known, from) ? to : known.target,
      to: pointsThere
        ? { ...known.to, database: to.database, collection: to.collection }
        : known.to,
    };
  };
  await references.set(references.value.map(follow)).catch(logged('move references'));
}
