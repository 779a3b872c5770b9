import { Download, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Preview } from '../../../core/contract';
import { useSettings } from '../../app/settings';
import { Button } from '../../ui/Button';
import { classes } from '../../ui/classes';
import { DocumentChanges } from '../../ui/DocumentChanges';
import { EmptyState, ErrorNotice, Notice } from '../../ui/Feedback';
import type { Effect } from './use-effect-of';
import styles from './Writes.module.css';

const PLACES: Record<Preview['how'], string> = {
  transaction: 'in a transaction that was aborted',
  copies: 'on copies on this computer',
};

export function PreviewPane({ effect }: { readonly effect: Effect }): ReactNode {
  const { preview, waitingFor, allowDownload, reload } = effect;
  const { value, error, busy } = preview;
  const display = useSettings();
  if (error?.code === 'mongod-missing') {
    return (
      <EmptyState
        icon={Download}
        title="This preview needs MongoDB on this computer"
        detail="It updates copies of the first matches in MongoDB Community Server, a separate program under its own licence, the SSPL. The update can run without a preview."
      >
        <Button onClick={allowDownload}>Download MongoDB</Button>
      </EmptyState>
    );
  }
  if (error) {
    return (
      <div className={styles.body}>
        <ErrorNotice
          error={error}
          actions={
            <Button small onClick={reload}>
              Try again
            </Button>
          }
        />
        <p className="caption">Nothing was written.</p>
      </div>
    );
  }
  if (!value) return <EmptyState title="Computing the preview" detail={waitingFor} />;
  const { changes, notes, how, version } = value;
  if (changes.length === 0 && notes.length === 0) {
    return (
      <EmptyState
        icon={SearchX}
        title="No document matches"
        detail="The update would change nothing."
      />
    );
  }
  return (
    <section
      aria-label="Before and after"
      aria-busy={busy}
      tabIndex={0}
      className={classes('scroll', styles.body, busy && styles.stale)}
    >
      {notes.map((note) => (
        <Notice key={note} tone="warning">
          {note}
        </Notice>
      ))}
      <p className="caption">
        Computed by MongoDB{version && ` ${version}`} {PLACES[how]}.
      </p>
      <DocumentChanges label="Previewed changes" changes={changes} display={display} />
    </section>
  );
}
