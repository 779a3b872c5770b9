import { Lightbulb } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Advice, AdviceFix } from '../../core/advice';
import { Button } from '../ui/Button';
import styles from './Hints.module.css';

const MOST_HINTS = 3;

export function Hints({
  advice,
  onFix,
}: {
  readonly advice: readonly Advice[];
  readonly onFix: (fix: AdviceFix) => void;
}): ReactNode {
  const distinct = [...new Map(advice.map((hint) => [hint.message, hint])).values()].slice(
    0,
    MOST_HINTS,
  );
  return (
    distinct.length > 0 && (
      <ul className={styles.hints} aria-label="Hints">
        {distinct.map(({ message, reason, fix }) => (
          <li key={message}>
            <Lightbulb />
            <p className="selectable">
              {message} <span className="muted">{reason}</span>
            </p>
            <Button small onClick={() => onFix(fix)}>
              {fix.label}
            </Button>
          </li>
        ))}
      </ul>
    )
  );
}
