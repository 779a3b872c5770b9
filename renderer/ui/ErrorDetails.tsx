import { ChevronDown, ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import styles from './Feedback.module.css';

/** The long form of an error, behind a click. */
export function ErrorDetails({ text }: { readonly text: string }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <div className={styles.details}>
      <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>
        {open ? <ChevronDown /> : <ChevronRight />}
        Details
      </button>
      {open && (
        <section aria-label="Error details" tabIndex={0} className="selectable">
          {text}
        </section>
      )}
    </div>
  );
}
