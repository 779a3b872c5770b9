import { type ReactNode, useCallback, useEffect } from 'react';
import {
  type DottedPath,
  decodeStored,
  doc,
  encode,
  getAt,
  splitPath,
} from '../../../../core/bson';
import type { QueryText, Target } from '../../../../core/contract';
import { EMPTY_QUERY } from '../../../../core/query';
import type { UpdateCommand } from '../../../../core/update/command';
import { toFindQuery } from '../../../../core/writes';
import { idText } from '../../../state/document-id';
import { findSeeker } from '../../../state/seek-rows';
import { useSettings } from '../../../state/settings';
import { printFilter } from '../../../state/tab/query';
import { isWithin, onDataChanged } from '../../../state/target';
import { useLoaded } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { Notice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { Planned } from '../../../widgets/Planned';
import { ValueText } from '../../../widgets/values/Value';
import { useCommandKey, useStableByKey } from '../effect/use-update-forecast';
import styles from './ColumnDialog.module.css';

const MOST_LISTED = 50;
const TYPING_PAUSE_MS = 250;

interface LeftOutProps {
  readonly target: Target;
  readonly path: DottedPath;
  /** Its filter matches the documents that are left out. */
  readonly scope: UpdateCommand;
  readonly reason: string;
  readonly onShow: (query: QueryText) => void;
}

/** Lists beforehand the values that a conversion or a rename will leave as they are. */
export function LeftOut({ target, path, scope: given, reason, onShow }: LeftOutProps): ReactNode {
  const display = useSettings();
  const scope = useStableByKey(given, useCommandKey(given));
  const search = useLoaded(
    useCallback(
      async (signal) => {
        const query = toFindQuery(scope);
        const first = findSeeker(target, {
          ...query,
          projection: encode(doc({ [path]: 1 })),
          limit: MOST_LISTED,
        });
        const [count, { rows }] = await Promise.all([
          findSeeker(target, query).count(signal),
          first.read({ first: 0, end: MOST_LISTED, total: undefined }, signal),
        ]);
        return { count, rows };
      },
      [target, scope, path],
    ),
    TYPING_PAUSE_MS,
  );
  const { reload } = search;
  useEffect(
    () => onDataChanged((changed) => isWithin(target, changed) && reload()),
    [target, reload],
  );
  const show = (): void =>
    onShow({
      ...EMPTY_QUERY,
      filter: printFilter(scope.filter),
      collation: scope.collation ? printFilter(scope.collation) : '',
    });
  return (
    <Planned
      plan={search.busy ? { ...search, value: undefined } : search}
      waiting="Checking every value"
    >
      {({ count, rows }) =>
        count === 0 ? (
          <p className="caption">No document has to be left out.</p>
        ) : (
          <section aria-label="Left as they are" className={styles.leftOut}>
            <Notice
              tone="warning"
              actions={
                <Button small onClick={show}>
                  Show in the grid
                </Button>
              }
            >
              {`This leaves out ${plural(count, 'document')}, because ${reason}.`}
            </Notice>
            <ul tabIndex={0}>
              {[...rows.entries()].map(([position, row]) => {
                const value = getAt(decodeStored(row), splitPath(path));
                return (
                  <li key={position} className="row selectable">
                    <span className="grow truncate">
                      {value && <ValueText value={value} display={display} />}
                    </span>
                    <code className="muted truncate">_id {idText(row, display)}</code>
                  </li>
                );
              })}
            </ul>
          </section>
        )
      }
    </Planned>
  );
}
