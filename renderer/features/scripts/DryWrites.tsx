import { type ReactNode, useState } from 'react';
import type { DryWrite } from '../../../core/contract';
import { Badge, Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { UndoPromise } from '../../widgets/UndoPromise';
import { EffectView } from './EffectView';
import styles from './Scripts.module.css';
import { describeEffect } from './wording';

function ListedWrite({
  write,
  startsOpen,
}: {
  readonly write: DryWrite;
  readonly startsOpen: boolean;
}): ReactNode {
  const [isOpen, setOpen] = useState(startsOpen);
  return (
    <li>
      <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          <strong>{describeEffect(write)}</strong>
          {write.line !== undefined && <span className="caption">Line {write.line}</span>}
          {write.calls > 1 && <Badge>{plural(write.calls, 'call')}</Badge>}
          {write.noUndo && <Badge tone="danger">no undo</Badge>}
          {write.retyped.length > 0 && <Badge tone="warning">changes types</Badge>}
        </summary>
        {isOpen && (
          <div className="stack">
            {(write.noUndo || write.partialUndo) && <UndoPromise {...write} />}
            <EffectView effect={write} />
          </div>
        )}
      </details>
    </li>
  );
}

/** Several writes start folded, since one open write would push the others out of sight. */
export function DryWrites({ writes }: { readonly writes: readonly DryWrite[] }): ReactNode {
  return (
    <div className={`stack ${styles.dry}`}>
      <Notice tone="info">
        {writes.length === 0
          ? 'The dry run came to no write.'
          : 'In a dry run, later reads do not see earlier writes, so a real run can differ from this list.'}
      </Notice>
      <ol aria-label="Writes of the dry run">
        {[...writes.entries()].map(([place, write]) => (
          <ListedWrite key={place} write={write} startsOpen={writes.length === 1} />
        ))}
      </ol>
    </div>
  );
}
