import type { ReactNode } from 'react';
import type { Tab } from '../../../../core/contract';
import { QUERY_LABELS, QUERY_PARTS } from '../../../../core/query';
import { looksLikeCommand } from '../../../../core/syntax';
import { openScript } from '../../../state/scripts';
import { printFilter } from '../../../state/tab/query';
import { Button } from '../../../ui/Button';
import { Notice } from '../../../ui/Feedback';
import { Highlighted } from '../../../widgets/code/Code';
import styles from './QueryBar.module.css';
import type { TypedQuery } from './use-typed-query';

const LONGEST_SHOWN = 240;

interface QueryRemarkProps {
  readonly tab: Tab;
  readonly typed: TypedQuery;
}

/** An error, or how the text is understood. It floats below the inputs, so that it moves no row. */
export function QueryRemark({ tab: { target, query }, typed }: QueryRemarkProps): ReactNode {
  const { shownProblems, notes, understood, words } = typed;
  const passing = (content: ReactNode): ReactNode => (
    <div className={`${styles.remark} ${styles.passing}`}>
      <Notice tone="info">{content}</Notice>
    </div>
  );
  const failing = QUERY_PARTS.find((part) => shownProblems[part]);
  if (failing === 'filter' && words)
    return passing('This is not a filter. Press Enter to search all fields for it.');
  if (failing) {
    const asScript = failing === 'filter' && looksLikeCommand(query.filter) && (
      <Button small onClick={() => openScript(target, query.filter)}>
        Open as a script
      </Button>
    );
    return (
      <div className={styles.remark}>
        <Notice tone="danger" hint={shownProblems[failing]?.hint} actions={asScript}>
          {QUERY_LABELS[failing]}: {shownProblems[failing]?.message}
        </Notice>
      </div>
    );
  }
  if (!understood) return notes.length > 0 && passing(notes.join(' '));
  const text = printFilter(understood).replace(/\n\s*/g, ' ');
  return passing(
    <>
      Understood as{' '}
      <code>
        <Highlighted text={text.slice(0, LONGEST_SHOWN)} />
        {text.length > LONGEST_SHOWN && '…'}
      </code>
    </>,
  );
}
