import type { ReactNode } from 'react';
import type { ScriptEffect } from '../../../core/contract';
import { useSettings } from '../../state/settings';
import { Notice } from '../../ui/Feedback';
import { CodeView } from '../../widgets/code/Code';
import { DocumentChanges } from '../../widgets/values/DocumentChanges';
import styles from './Scripts.module.css';

export function LineLink({
  line,
  onLine,
}: {
  readonly line: number | undefined;
  onLine(line: number): void;
}): ReactNode {
  return (
    line !== undefined && (
      <button type="button" className={styles.line} onClick={() => onLine(line)}>
        Line {line}
      </button>
    )
  );
}

/** One write's command, and what it does to its first documents. */
export function EffectView({ effect }: { readonly effect: ScriptEffect }): ReactNode {
  const { command, sample, retyped, notes } = effect;
  const display = useSettings();
  return (
    <>
      {retyped.length > 0 && (
        <Notice
          tone="warning"
          hint="A script reads a whole Double as a plain number, and writes it back as an Int32. To keep the types, set only the fields that change."
        >
          {`Number types change: ${retyped.join(', ')}.`}
        </Notice>
      )}
      {notes.map((note) => (
        <p key={note} className="caption selectable">
          {note}
        </p>
      ))}
      <div className={styles.effect}>
        {sample.length > 0 && (
          <DocumentChanges label="Changes" changes={sample} display={display} />
        )}
        <CodeView boxed label="Command" text={command} />
      </div>
    </>
  );
}
