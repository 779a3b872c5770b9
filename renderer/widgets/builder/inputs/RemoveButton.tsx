import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import styles from './Inputs.module.css';

/** Takes one item out of a list of inputs. */
export function RemoveButton({
  label,
  onClick,
}: {
  readonly label: string;
  readonly onClick: () => void;
}): ReactNode {
  return (
    <button type="button" className={styles.tag} aria-label={label} title={label} onClick={onClick}>
      <X />
    </button>
  );
}
