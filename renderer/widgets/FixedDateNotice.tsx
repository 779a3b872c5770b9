import type { ReactNode } from 'react';
import type { BsonDocument } from '../../core/bson';
import { dependsOnClock } from '../../core/syntax';
import { Notice } from '../ui/Feedback';

interface FixedDateNoticeProps {
  /** What the server is going to store. */
  readonly stored: BsonDocument | undefined;
  readonly noun: 'validator' | 'index' | 'view';
  readonly flush?: boolean;
}

/** Warns that a relative date stops moving once the server stores it. */
export function FixedDateNotice({ stored, noun, flush }: FixedDateNoticeProps): ReactNode {
  if (!stored || !dependsOnClock(stored)) return null;
  const hint =
    noun === 'index'
      ? undefined
      : 'For the time of each use, write "$$NOW" in an expression such as $expr.';
  return (
    <Notice flush={flush} tone="warning" hint={hint}>
      {`The ${noun} stores a relative date as one fixed instant, which will not move on.`}
    </Notice>
  );
}
