import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { IconButton } from '../ui/Button';
import { Split } from './Split';

interface DetailsBelowProps {
  readonly title: string | undefined;
  /** When this is empty, the list has all the room. */
  readonly details: ReactNode;
  readonly tools?: ReactNode;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** A list, and a panel below it for the chosen row. */
export function DetailsBelow({
  title,
  details,
  tools,
  onClose,
  children,
}: DetailsBelowProps): ReactNode {
  const panel = details && (
    <aside aria-label="Details" className="pane">
      <div className="toolbar">
        <h2 className="heading grow truncate selectable" title={title}>
          {title}
        </h2>
        {tools}
        <IconButton small icon={X} label="Close the details" onClick={onClose} />
      </div>
      {details}
    </aside>
  );
  return (
    <Split
      id="details"
      label="the details"
      at="bottom"
      side={panel}
      size={Math.round(innerHeight * 0.36)}
      minSize={100}
      minMainSize={120}
    >
      {children}
    </Split>
  );
}
