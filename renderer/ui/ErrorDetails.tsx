import { ChevronDown, ChevronRight } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import styles from './Feedback.module.css';

/** The full text of an error, shown when the user clicks Details. */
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
