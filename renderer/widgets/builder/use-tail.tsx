import { type ReactNode, useState } from 'react';
import { Button } from '../../ui/Button';
import { formatCount } from '../../ui/format';

const SHOWN_PER_CLICK = 100;

interface Tail {
  /** How many items of a list this long are not drawn. */
  countHidden(length: number): number;
  /** The button that draws more of them, while there are any. */
  readonly more: ReactNode;
}

/** What is pasted can hold thousands of items, so only the end, where new ones go, is drawn. */
export function useTail(length: number, shownAtFirst: number): Tail {
  const [most, setMost] = useState(shownAtFirst);
  const more = length > most && (
    <Button small variant="quiet" onClick={() => setMost(most + SHOWN_PER_CLICK)}>
      {formatCount(length - most)} more before these
    </Button>
  );
  return { countHidden: (count) => Math.max(0, count - most), more };
}
