import { SquareTerminal, Undo2 } from 'lucide-react';
import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { ScriptOutcome, StoredScript } from '../../../core/contract';
import { useCommand } from '../../state/commands';
import { useJob } from '../../state/jobs';
import { undoJobKey, undoWrite, useUndone } from '../../state/writes/undo';
import { Button } from '../../ui/Button';
import { classes } from '../../ui/classes';
import { Badge, EmptyState, ErrorNotice, Notice } from '../../ui/Feedback';
import { formatDuration, formatKeys } from '../../ui/format';
import { DryWrites } from './DryWrites';
import { LineLink } from './EffectView';
import type { ShownRun } from './runs';
import { ScriptRows } from './ScriptRows';
import styles from './Scripts.module.css';
import { WriteQuestion } from './WriteQuestion';
import { describeEnding, listCaveats } from './wording';

const FOLLOWS_WITHIN_PX = 40;

interface OutputPaneProps {
  readonly script: StoredScript;
  readonly run: ShownRun | undefined;
  onStop(): void;
  onLine(line: number): void;
}

/** It follows new lines for as long as the user stays at its end. */
function PrintedText({
  texts,
  isShared,
  children,
}: {
  readonly texts: readonly string[];
  readonly isShared: boolean;
  readonly children: ReactNode;
}): ReactNode {
  const element = useRef<HTMLDivElement>(null);
  const follows = useRef(true);
  useLayoutEffect(() => {
    if (texts.length > 0 && follows.current && !children)
      element.current?.scrollTo(0, element.current.scrollHeight);
  }, [texts.length, children]);
  return (
    <div
      ref={element}
      role="log"
      aria-label="Printed text"
      tabIndex={0}
      className={classes(styles.printed, isShared && styles.shared)}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        follows.current = scrollHeight - scrollTop - clientHeight < FOLLOWS_WITHIN_PX;
      }}
    >
      {[...texts.entries()].map(([place, text]) => (
        <pre key={place} className="selectable">{`${text}\n`}</pre>
      ))}
      {children}
    </div>
  );
}

function Ending({
  outcome,
  elapsedMs = 0,
}: {
  readonly outcome: ScriptOutcome;
  readonly elapsedMs?: number;
}): ReactNode {
  const { undoId } = outcome;
  const isUndone = useUndone((undone) => undone[undoId ?? '']);
  const undoing = useJob(undoJobKey(undoId));
  const undo = undoId && !isUndone ? (): void => undoWrite(undoId) : undefined;
  useCommand('undoLastWrite', undo);
  return (
    <div role="status" className={`row caption ${styles.ending}`}>
      <span className="truncate">{describeEnding(outcome)}</span>
      {outcome.writes === 0 && <span>{formatDuration(elapsedMs)}</span>}
      {isUndone && <Badge tone="success">undone</Badge>}
      {undo && (
        <Button small icon={Undo2} busy={undoing !== undefined} onClick={undo}>
          Undo
        </Button>
      )}
    </div>
  );
}

function RunView({
  script,
  run,
  onStop,
  onLine,
}: OutputPaneProps & { readonly run: ShownRun }): ReactNode {
  const { output, question, outcome } = run;
  const texts = output.flatMap((item) => (item.kind === 'text' ? [item.text] : []));
  // The result of a dry run lacks its writes, and would take the room of their list.
  const rows = outcome?.dryWrites?.length
    ? undefined
    : output.findLast((item) => item.kind === 'rows');
  const isShared = Boolean(rows || question);
  const dry = outcome?.dryWrites && !rows && <DryWrites writes={outcome.dryWrites} />;
  const caveats = outcome ? listCaveats(outcome) : [];
  return (
    <>
      {(texts.length > 0 || (outcome && !isShared)) && (
        <PrintedText texts={texts} isShared={isShared}>
          {dry}
        </PrintedText>
      )}
      {!outcome && !isShared && texts.length === 0 && <EmptyState title="Running" />}
      {question && (
        <WriteQuestion
          key={question.id}
          script={script}
          question={question}
          onStop={onStop}
          onLine={onLine}
        />
      )}
      {rows && (
        <div className="pane">
          <ScriptRows source={rows.source} isCut={rows.isCut} />
        </div>
      )}
      {outcome?.failure && (
        <div className={styles.failure}>
          <ErrorNotice
            flush
            error={outcome.failure}
            actions={<LineLink line={outcome.line} onLine={onLine} />}
          />
        </div>
      )}
      {caveats.length > 0 && (
        <Notice flush tone="warning">
          {caveats.join(' ')}
        </Notice>
      )}
      {outcome && <Ending outcome={outcome} elapsedMs={run.elapsedMs} />}
    </>
  );
}

export function OutputPane({ run, ...rest }: OutputPaneProps): ReactNode {
  return (
    <section aria-label="Script output" className="pane">
      {run ? (
        <RunView run={run} {...rest} />
      ) : (
        <EmptyState
          icon={SquareTerminal}
          title="Write a mongosh script"
          detail={`${formatKeys('CmdOrCtrl+Enter')} runs it. It pauses before it writes, and you can undo what it wrote.`}
        />
      )}
    </section>
  );
}
