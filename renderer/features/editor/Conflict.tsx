import { type ReactNode, useMemo } from 'react';
import {
  type BsonDocument,
  decodeStored,
  diffDocuments,
  formatPath,
  getAt,
  type Path,
  TYPE_LABELS,
} from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import type { DisplaySettings } from '../../../core/display';
import { mergeEdits } from '../../../core/edit';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { ValueText } from '../../widgets/values/Value';
import { editedDocument } from './analysis';
import styles from './Editor.module.css';
import { Overwritten } from './Overwritten';
import { rebaseOnTheirs, takeTheirs } from './resolve-conflict';

const MOST_FIELDS = 30;
const SIDES = ['Original', 'Theirs', 'Yours'];

interface ConflictProps {
  readonly draft: Draft;
  readonly theirs: Uint8Array;
}

function compare(
  draft: Draft,
  stored: Uint8Array,
  display: DisplaySettings,
): { versions: BsonDocument[]; paths: Path[]; conflicts: Path[] } | undefined {
  try {
    const original = decodeStored(draft.original ?? stored);
    const theirs = decodeStored(stored);
    const yours = editedDocument(draft, original, display);
    const { conflicts } = mergeEdits(original, yours, theirs);
    const isInConflict = (path: Path): boolean =>
      conflicts.some((outer) => outer.every((step, at) => step === path[at]));
    const changed = diffDocuments(original, theirs).map(({ path }) => path);
    const paths = [...conflicts, ...changed.filter((path) => !isInConflict(path))];
    return {
      conflicts,
      versions: [original, theirs, yours],
      paths: [...new Map(paths.map((path) => [JSON.stringify(path), path])).values()],
    };
  } catch (error) {
    rethrowUnless(error, DocentError);
    // The editor marks what does not parse.
    return undefined;
  }
}

/** The fields that someone else changed, as they were, are, and would be. */
export function Conflict({ draft, theirs }: ConflictProps): ReactNode {
  const display = useSettings();
  const comparison = useMemo(() => compare(draft, theirs, display), [draft, theirs, display]);
  return (
    <section aria-label="Conflict" className="stack" style={{ gap: 8 }}>
      <Notice tone="warning" hint="Your draft is kept.">
        Someone else changed this document, so nothing was saved.
      </Notice>
      <Overwritten conflicts={comparison?.conflicts ?? []} />
      <div className="row">
        <Button disabled={!comparison} onClick={() => rebaseOnTheirs(draft, theirs)}>
          Apply mine to their version
        </Button>
        <Button onClick={() => takeTheirs(draft, theirs)}>Discard mine, keep theirs</Button>
      </div>
      <table className={styles.conflict}>
        <thead>
          <tr>
            {['Field', ...SIDES].map((title) => (
              <th key={title}>{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {comparison?.paths.slice(0, MOST_FIELDS).map((path) => (
            <tr key={JSON.stringify(path)}>
              <th scope="row">
                <code>{path.length > 0 ? formatPath(path) : 'document'}</code>
              </th>
              {comparison.versions.map((version, side) => {
                const value = getAt(version, path);
                return (
                  <td key={SIDES[side]} title={value && TYPE_LABELS[value.type]}>
                    {value ? (
                      <ValueText value={value} display={display} maxLength={80} />
                    ) : (
                      <i className="caption">missing</i>
                    )}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
