import { CircleStop, Download, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Preview } from '../../../../core/contract';
import type { UpdateCommand } from '../../../../core/update/command';
import { writesMany } from '../../../../core/writes';
import { useSettings } from '../../../state/settings';
import { Button } from '../../../ui/Button';
import { classes } from '../../../ui/classes';
import { EmptyState, ErrorNotice, Notice } from '../../../ui/Feedback';
import { DocumentChanges } from '../../../widgets/values/DocumentChanges';
import styles from './Effect.module.css';
import type { UpdateForecast } from './use-update-forecast';

const PREVIEW_METHODS: Record<Preview['how'], string> = {
  transaction: 'in a transaction that was aborted',
  copies: 'on local copies',
};

/** Says which of the matches the preview shows, unless it shows them all. */
function describeShownMatches(command: UpdateCommand, { changes }: Preview, matched = 0): string {
  if (changes[0] && !changes[0].before) return 'Nothing matches, so the upsert inserts this.';
  if (!writesMany(command)) return matched > 1 ? 'Only this first match is updated.' : '';
  return changes.length < matched ? `The first ${changes.length} are shown.` : '';
}

interface PreviewPaneProps {
  readonly command: UpdateCommand;
  readonly effect: UpdateForecast;
}

export function PreviewPane({ command, effect }: PreviewPaneProps): ReactNode {
  const { preview, matched, stopped, waitingFor, allowDownload, reload } = effect;
  const { value, error, busy } = preview;
  const display = useSettings();
  if (stopped) {
    return (
      <EmptyState icon={CircleStop} title="The preview was stopped">
        <Button onClick={reload}>Start it again</Button>
      </EmptyState>
    );
  }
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
        <ErrorNotice error={error} />
        <p className="caption">This was only the preview. Nothing was written.</p>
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
        {describeShownMatches(command, value, matched)} Computed by MongoDB
        {version && ` ${version}`} {PREVIEW_METHODS[how]}.
      </p>
      <DocumentChanges label="Previewed changes" changes={changes} display={display} />
    </section>
  );
}
