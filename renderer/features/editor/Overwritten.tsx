import type { ReactNode } from 'react';
import { formatPath, type Path } from '../../../core/bson';
import { formatCount } from '../../ui/format';

const MOST_NAMED = 5;

/** Says what applying your changes would take from the other client. */
export function Overwritten({ conflicts }: { readonly conflicts: readonly Path[] }): ReactNode {
  if (conflicts.length === 0) return null;
  const named = conflicts.slice(0, MOST_NAMED).map((path) => formatPath(path));
  const more = conflicts.length - named.length;
  return (
    <p>
      You both changed <code>{named.join(', ')}</code>
      {more > 0 && ` and ${formatCount(more)} more`}. If you apply yours, their changes there are
      lost.
    </p>
  );
}
