import { useVirtualizer } from '@tanstack/react-virtual';
import { ChevronRight } from 'lucide-react';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import { type BsonField, joinPath, spellInvalidBytes, TYPE_LABELS } from '../../../core/bson';
import { barCondition, type FieldSchema, type Schema, type TypeCount } from '../../../core/schema';
import { IconButton } from '../../ui/Button';
import { Badge } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { tokenColor } from '../../widgets/code/highlight';
import styles from './Schema.module.css';
import { percent, ValueChart } from './ValueChart';

const USUAL_HEIGHT = 92;
const INDENT = 16;

/** A field with those above it, from the top level down. */
type Chain = readonly FieldSchema[];

interface FieldListProps {
  readonly schema: Schema;
  /** Gives nothing for a field that holds no places. */
  readonly mapFor: (path: string) => ReactNode;
  readonly onCondition: (condition: BsonField) => void;
}

export function FieldList({ schema, mapFor, onCondition }: FieldListProps): ReactNode {
  const [collapsed, setCollapsed] = useState<readonly string[]>([]);
  const chains = useMemo(() => {
    const list = (fields: Chain, above: Chain): Chain[] =>
      fields.flatMap((field) => [
        [...above, field],
        ...(collapsed.includes(JSON.stringify(field.path))
          ? []
          : list(field.children, [...above, field])),
      ]);
    return list(schema.fields, []);
  }, [schema, collapsed]);
  const scroller = useRef<HTMLElement>(null);
  const virtualizer = useVirtualizer({
    count: chains.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => USUAL_HEIGHT,
    overscan: 3,
  });
  return (
    <section ref={scroller} className={`scroll ${styles.list}`} aria-label="Fields" tabIndex={0}>
      <ul style={{ height: virtualizer.getTotalSize() }}>
        {virtualizer.getVirtualItems().map(({ index, start }) => {
          const chain = chains[index] ?? [];
          const field = chain.at(-1);
          if (!field) return null;
          const { path, types, elementTypes, chart } = field;
          const key = JSON.stringify(path);
          const map = mapFor(joinPath(path));
          const open = !collapsed.includes(key);
          return (
            <li
              key={key}
              ref={virtualizer.measureElement}
              data-index={index}
              aria-label={joinPath(path)}
              className={styles.field}
              style={{ top: start }}
            >
              <FieldSummary
                field={field}
                total={schema.documents}
                open={open}
                onToggle={() =>
                  setCollapsed(
                    open ? [...collapsed, key] : collapsed.filter((other) => other !== key),
                  )
                }
              />
              <div className={styles.types}>
                <TypeBar counts={types} />
                {elementTypes.length > 0 && <TypeBar counts={elementTypes} prefix="of" />}
              </div>
              {map}
              {chart && !map && (
                <ValueChart
                  chart={chart}
                  total={schema.documents}
                  onPick={(bar) => {
                    const condition = barCondition(chain, bar);
                    if (condition) onCondition(condition);
                  }}
                />
              )}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

function TypeBar({
  counts,
  prefix,
}: {
  readonly counts: readonly TypeCount[];
  readonly prefix?: string;
}): ReactNode {
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const color = ({ type }: TypeCount): string =>
    type === 'string' ? 'var(--text-muted)' : tokenColor(type);
  return (
    <div>
      <p className={styles.typeNames}>
        {prefix && <span className="muted">{prefix}</span>}
        {counts.map((entry) => (
          <span
            key={entry.type}
            style={{ color: color(entry) }}
            title={`${formatCount(entry.count)} values`}
          >
            {TYPE_LABELS[entry.type]}
            {counts.length > 1 && ` ${percent(entry.count, total)}`}
          </span>
        ))}
      </p>
      {counts.length > 1 && (
        <div className={styles.typeBar}>
          {counts.map((entry) => (
            <span
              key={entry.type}
              style={{
                flex: entry.count,
                background: entry.type === 'null' ? 'var(--line-strong)' : color(entry),
              }}
            />
          ))}
        </div>
      )}
    </div>
  );
}

interface FieldSummaryProps {
  readonly field: FieldSchema;
  readonly total: number;
  readonly open: boolean;
  readonly onToggle: () => void;
}

function FieldSummary({ field, total, open, onToggle }: FieldSummaryProps): ReactNode {
  const { name, path, documents, mixed, children } = field;
  return (
    <div className={styles.name} style={{ paddingLeft: (path.length - 1) * INDENT }}>
      <span className={styles.toggle}>
        {children.length > 0 && (
          <IconButton
            small
            icon={ChevronRight}
            label={`Fields of ${name}`}
            aria-expanded={open}
            onClick={onToggle}
          />
        )}
      </span>
      <div className="grow">
        <div className="row">
          <strong className="mono truncate" title={joinPath(path)}>
            {spellInvalidBytes(name)}
          </strong>
          {mixed && <Badge tone="warning">Mixed types</Badge>}
        </div>
        <p className="caption" title={`${formatCount(documents)} of ${formatCount(total)}`}>
          in {percent(documents, total)} of documents
        </p>
      </div>
    </div>
  );
}
