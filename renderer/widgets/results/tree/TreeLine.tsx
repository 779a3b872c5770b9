import { ChevronRight } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import { type RawValue, rawChildCount, spellInvalidBytes } from '../../../../core/bson';
import type { DisplaySettings } from '../../../../core/display';
import type { ValueMeaning } from '../../../../core/meanings/meaning';
import { classes } from '../../../ui/classes';
import { formatCount } from '../../../ui/format';
import { showMeantRaw } from '../../values/Meant';
import { describeRaw, RawText } from '../RawText';
import type { OutlineLine } from './outline';
import styles from './Tree.module.css';

export const LINE_HEIGHT = 24;
const INDENT = 16;
const LONGEST_VALUE = 220;

interface TreeLineProps extends ComponentProps<'div'> {
  readonly top: number;
  readonly line: OutlineLine;
  /** The value that pending edits give the line. */
  readonly edited: RawValue | undefined;
  readonly display: DisplaySettings;
  readonly meaning: ValueMeaning | undefined;
  readonly active: boolean;
  readonly selected: boolean;
  readonly onToggle: () => void;
}

export function TreeLine({
  top,
  line,
  edited,
  display,
  meaning,
  active,
  selected,
  onToggle,
  ...rest
}: TreeLineProps): ReactNode {
  const { row, path, expanded, more } = line;
  const raw = edited ?? line.raw;
  const depth = path.length + (more ? 1 : 0);
  const name = spellInvalidBytes(String(path.at(-1) ?? formatCount(row + 1)));
  return (
    // biome-ignore lint/a11y/useFocusableInteractive: the tree holds the focus and names its active line
    <div
      role="treeitem"
      aria-level={depth + 1}
      aria-expanded={expanded}
      aria-selected={selected}
      aria-description={edited && 'edited, not saved yet'}
      className={classes(styles.line, depth === 0 && styles.document, active && styles.active)}
      style={{ top }}
      {...rest}
    >
      <span className={styles.name} style={{ paddingLeft: 6 + depth * INDENT }}>
        <span
          className={styles.chevron}
          aria-hidden
          onClick={expanded === undefined ? undefined : onToggle}
          onDoubleClick={(event) => event.stopPropagation()}
        >
          {expanded !== undefined && <ChevronRight />}
        </span>
        {more ? (
          <button type="button" tabIndex={-1} className={styles.more} onClick={onToggle}>
            Show more of {raw && formatCount(rawChildCount(raw))}
          </button>
        ) : (
          <span className="truncate" data-searched={depth > 0 || undefined}>
            {name === '' ? '""' : name}
          </span>
        )}
      </span>
      <span
        className={classes(styles.value, edited && !expanded && styles.edited)}
        data-value
        data-searched
      >
        {raw &&
          !more &&
          !expanded &&
          (showMeantRaw(raw, meaning, display, LONGEST_VALUE) ?? (
            <RawText raw={raw} display={display} maxLength={LONGEST_VALUE} />
          ))}
      </span>
      <span className={styles.type}>
        {edited && 'Not saved yet. '}
        {raw && !more && describeRaw(raw, display)}
      </span>
    </div>
  );
}
