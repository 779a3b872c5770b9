import {
  ChevronRight,
  CircleAlert,
  Clock,
  Database,
  Ellipsis,
  Eye,
  type LucideIcon,
  Table2,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { visibleName } from '../../../core/display/visible-name';
import { IconButton } from '../../ui/Button';
import { classes } from '../../ui/classes';
import { Spinner } from '../../ui/Feedback';
import { openMenu } from '../../ui/overlays';
import { ConnectionDot, ConnectionMarks } from '../../widgets/ConnectionMarks';
import styles from './Explorer.module.css';
import { nodeMenu } from './menus';
import type { TreeNode } from './nodes';

export const ROW_HEIGHT = 26;
export const rowId = (index: number): string => `explorer-row-${index}`;

const INDENT = 12;
const ICONS: Partial<Record<TreeNode['kind'], LucideIcon>> = {
  database: Database,
  collection: Table2,
  view: Eye,
  timeseries: Clock,
};

interface ExplorerRowProps {
  readonly node: TreeNode;
  readonly index: number;
  readonly focused: boolean;
  readonly current: boolean;
  readonly onActivate: () => void;
}

export function ExplorerRow({
  node,
  index,
  focused,
  current,
  onActivate,
}: ExplorerRowProps): ReactNode {
  const { kind, label, level, expanded, connection, error } = node;
  const Icon = error ? CircleAlert : ICONS[kind];
  const isConnection = kind === 'connection';
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the tree holds the focus and the keys
    <div
      id={rowId(index)}
      role="treeitem"
      aria-label={label}
      aria-level={level}
      aria-expanded={expanded}
      aria-selected={current}
      title={kind === 'view' ? `${label} (view)` : label}
      className={classes(
        styles.row,
        styles[kind],
        focused && styles.focused,
        error && styles.failed,
      )}
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT, paddingLeft: 4 + (level - 1) * INDENT }}
      onClick={onActivate}
      onContextMenu={(event) => openMenu(event, nodeMenu(node))}
    >
      <span className={styles.slot}>
        {expanded !== undefined && <ChevronRight className={styles.chevron} />}
      </span>
      {(isConnection || Icon) && (
        <span className={styles.slot}>
          {Icon && <Icon />}
          {isConnection &&
            (connection.state.status === 'connecting' ? (
              <Spinner />
            ) : (
              <ConnectionDot connection={connection} />
            ))}
        </span>
      )}
      <span className="grow truncate">{kind === 'note' ? label : visibleName(label)}</span>
      {isConnection && <ConnectionMarks connection={connection} />}
      {kind !== 'note' && (
        <IconButton
          small
          icon={Ellipsis}
          label={`Actions for ${label}`}
          tabIndex={-1}
          className={styles.more}
          onClick={(event) => {
            event.stopPropagation();
            openMenu(event.currentTarget, nodeMenu(node));
          }}
        />
      )}
    </div>
  );
}
