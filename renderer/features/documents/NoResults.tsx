import { type ReactNode, useCallback, useMemo } from 'react';
import { type BsonDocument, decodeStored, encode } from '../../../core/bson';
import type { FindQuery, Target } from '../../../core/contract';
import { breakDown } from '../../../core/query';
import { printDocument } from '../../../core/syntax';
import { call } from '../../state/api';
import { logged } from '../../state/log';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Badge, Spinner } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { Highlighted } from '../../widgets/code/Code';
import styles from './NoResults.module.css';

const MOST_CONDITIONS = 12;
const COUNT_UP_TO = 10_000;

interface NoResultsProps {
  readonly target: Target;
  readonly query: FindQuery;
  readonly onFilter: (filter: BsonDocument) => void;
}

/** Counts each condition alone, which shows the one that empties the result. */
export function NoResults({ target, query, onFilter }: NoResultsProps): ReactNode {
  const display = useSettings();
  const conditions = useMemo(() => breakDown(decodeStored(query.filter)), [query]);
  const { value: counts, busy } = useLoaded(
    useCallback(
      async (signal) => {
        const counted: (number | undefined)[] = [];
        // In turn, so that a slow collection is scanned once at a time.
        for (const condition of conditions.length > 1 ? conditions.slice(0, MOST_CONDITIONS) : []) {
          const alone = {
            filter: encode(condition.alone),
            collation: query.collation,
            limit: COUNT_UP_TO,
          };
          counted.push(
            await call(
              'documents/count',
              { ...target, query: alone, exact: false },
              { signal },
            ).then(({ value }) => value, logged('count the matches of one condition')),
          );
        }
        return counted;
      },
      [target, query, conditions],
    ),
  );
  if (conditions.length < 2) return null;
  const text = (condition: BsonDocument): string =>
    printDocument(condition, 'shell', { ...display, indent: 0 }).slice(0, 200);
  return (
    <section className={styles.counts} aria-label="Each condition alone">
      <h3 className="heading">Each condition alone matches</h3>
      <ul>
        {conditions.slice(0, MOST_CONDITIONS).map((condition, index) => {
          const count = counts?.[index];
          const key = `${index}`;
          const figure =
            count === undefined
              ? 'not counted'
              : `${formatCount(count)}${count === COUNT_UP_TO ? '+' : ''}`;
          return (
            <li key={key} className="row">
              <code className="grow">
                <Highlighted text={text(condition.alone)} />
              </code>
              {busy ? (
                <Spinner />
              ) : (
                <Badge tone={count === 0 ? 'danger' : undefined}>
                  {count === 0 ? 'nothing' : figure}
                </Badge>
              )}
              <Button small onClick={() => onFilter(condition.without)}>
                Remove
              </Button>
            </li>
          );
        })}
      </ul>
      {!busy && counts?.every((count) => count) && (
        <p className="caption">Each condition has matches, but no document meets them all.</p>
      )}
    </section>
  );
}
