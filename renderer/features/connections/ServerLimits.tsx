import { Info } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import type { Target } from '../../../core/contract';
import { call } from '../../state/api';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { plural } from '../../ui/format';
import { Popover } from '../../ui/Popover';
import styles from './ServerLimits.module.css';

/** The probes wait until the first rows are on screen. */
const DELAY_MS = 1500;

/**
 * Lists what Docent cannot guarantee on this server. It shows nothing if there are no such limits.
 */
export function ServerLimits({ target }: { readonly target: Target }): ReactNode {
  const { value: limits } = useLoaded(
    useCallback((signal) => call('connections/limits', target, { signal }), [target]),
    DELAY_MS,
  );
  if (!limits?.length) return null;
  return (
    <Popover
      label="Limits of this server"
      width={380}
      trigger={
        <Button small variant="quiet" icon={Info}>
          {plural(limits.length, 'server limit')}
        </Button>
      }
    >
      {() => (
        <div className={styles.limits}>
          <p>Previews, edits and undo work on this server, with these limits:</p>
          <ul className="selectable">
            {limits.map(({ about, text }) => (
              <li key={about}>{text}</li>
            ))}
          </ul>
        </div>
      )}
    </Popover>
  );
}
