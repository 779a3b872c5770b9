import { Inbox } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CollectionEntry } from '../../../../core/contract';
import type { LoadedValue } from '../../../state/use-request';
import { RetryButton } from '../../../ui/Button';
import { Checkbox } from '../../../ui/Controls';
import { Badge, EmptyState, ErrorState } from '../../../ui/Feedback';
import tables from '../../../ui/Table.module.css';
import shared from '../Transfer.module.css';
import styles from './Databases.module.css';

const KIND_BADGES = { collection: undefined, view: 'view', timeseries: 'time series' };

interface CollectionTableProps {
  readonly collections: readonly CollectionEntry[];
  /** The names that are not ticked. */
  readonly unticked: ReadonlySet<string>;
  readonly onChange: (unticked: ReadonlySet<string>) => void;
  /** The headings and the cells of further columns. */
  readonly headings?: ReactNode;
  readonly cells?: (name: string) => ReactNode;
}

/** The collections of a database, each with a tick that includes it. */
export function CollectionTable(props: CollectionTableProps): ReactNode {
  const { collections, unticked, onChange, headings, cells } = props;
  const names = collections.map(({ name }) => name);
  const tick = (name: string, isTicked: boolean): void =>
    onChange(new Set(names.filter((other) => (other === name ? !isTicked : unticked.has(other)))));
  return (
    <section aria-label="Collections" className={shared.scroller} tabIndex={0}>
      <table className={`${tables.table} ${styles.collections}`}>
        <thead>
          <tr>
            <th>
              <Checkbox
                checked={names.every((name) => !unticked.has(name))}
                onChange={(isTicked) => onChange(new Set(isTicked ? [] : names))}
              >
                All collections
              </Checkbox>
            </th>
            {headings}
          </tr>
        </thead>
        <tbody>
          {collections.map(({ name, kind }) => (
            <tr key={name}>
              <td>
                <div className="row">
                  <Checkbox
                    checked={!unticked.has(name)}
                    onChange={(isTicked) => tick(name, isTicked)}
                  >
                    <span className={`truncate ${styles.name}`} title={name}>
                      {name}
                    </span>
                  </Checkbox>
                  {KIND_BADGES[kind] && <Badge>{KIND_BADGES[kind]}</Badge>}
                </div>
              </td>
              {cells?.(name)}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

interface ListedCollectionsProps {
  readonly listing: LoadedValue<CollectionEntry[]>;
  readonly children: (collections: CollectionEntry[]) => ReactNode;
}

/** The states of a list that has to be read from the server first. */
export function ListedCollections({ listing, children }: ListedCollectionsProps): ReactNode {
  const { value, error, reload } = listing;
  if (error)
    return (
      <ErrorState error={error}>
        <RetryButton onClick={reload} />
      </ErrorState>
    );
  if (!value) return <EmptyState title="Listing the collections" />;
  return value.length > 0 ? (
    children(value)
  ) : (
    <EmptyState icon={Inbox} title="This database has no collections" />
  );
}
