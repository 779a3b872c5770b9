import { Download, Maximize, Minus, Plus, RefreshCw, Waypoints } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useRef, useState } from 'react';
import type { Progress, Tab } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { useCommand } from '../../state/commands';
import { useLoaded } from '../../state/use-request';
import { openTab } from '../../state/workspace';
import { Button, IconButton, RetryButton } from '../../ui/Button';
import { EmptyState, ErrorState, Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { openMenu } from '../../ui/overlays';
import styles from './Diagram.module.css';
import { type DiagramBox, layOutDiagram } from './diagram-layout';
import { linkMenu } from './link-actions';
import { saveSvg } from './save-svg';
import { useDiagramZoom } from './use-diagram-zoom';

export function DiagramSection({ tab: { target } }: { readonly tab: Tab }): ReactNode {
  const [progress, setProgress] = useState<Progress>();
  const {
    value: map,
    error,
    busy,
    reload,
  } = useLoaded(
    useCallback(
      (signal) => call('references/map', target, { signal, onProgress: setProgress }),
      [target],
    ),
  );
  useCommand('refresh', reload);
  const diagram = useMemo(() => map && layOutDiagram(map), [map]);
  const picture = useRef<SVGSVGElement>(null);
  const { scale, sheet, zoom, fit } = useDiagramZoom(diagram);
  if (error)
    return (
      <ErrorState error={error}>
        <RetryButton onClick={reload} />
      </ErrorState>
    );
  if (!map || !diagram)
    return (
      <EmptyState
        title="Looking for references"
        detail={progress?.total && `${progress.done} of ${plural(progress.total, 'collection')}`}
      />
    );
  if (map.collections.length === 0)
    return <EmptyState icon={Waypoints} title={`${target.database} has no collections`} />;
  return (
    <div className="pane">
      <div className="toolbar">
        <span role="status" className="caption grow truncate">
          {map.links.length > 0
            ? `${plural(map.links.length, 'reference')}, found from samples. Click a collection or a field.`
            : 'The samples show no references between these collections.'}
        </span>
        <IconButton small icon={Minus} label="Zoom out" onClick={() => zoom(-1)} />
        <IconButton small icon={Plus} label="Zoom in" onClick={() => zoom(1)} />
        <IconButton small icon={Maximize} label="Show the whole diagram" onClick={fit} />
        <Button
          small
          variant="quiet"
          icon={Download}
          onClick={() =>
            picture.current && saveSvg(picture.current, `${target.database}.svg`).catch(reportError)
          }
        >
          Save as SVG…
        </Button>
        <IconButton small icon={RefreshCw} label="Refresh" keys="F5" busy={busy} onClick={reload} />
      </div>
      {map.unsearched > 0 && (
        <Notice
          flush
          tone="info"
        >{`This database is large, so the diagram leaves out ${plural(map.unsearched, 'collection')}.`}</Notice>
      )}
      <div ref={sheet} className={`scroll ${styles.sheet}`}>
        {/* biome-ignore lint/a11y/useSemanticElements: a fieldset cannot be drawn in */}
        <svg
          ref={picture}
          role="group"
          aria-label="Diagram"
          width={diagram.width}
          height={diagram.height}
          viewBox={`0 0 ${diagram.width} ${diagram.height}`}
          style={{ width: diagram.width * scale, height: diagram.height * scale }}
        >
          <marker
            id="arrow"
            viewBox="0 0 8 8"
            refX="8"
            refY="4"
            markerWidth="7"
            markerHeight="7"
            orient="auto"
          >
            <path d="M0 0L8 4L0 8Z" className={styles.arrow} />
          </marker>
          {diagram.edges.map(({ link, path }) => (
            <path
              key={JSON.stringify(link)}
              d={path}
              className={styles.edge}
              markerEnd="url(#arrow)"
            />
          ))}
          {diagram.nodes.map((node) => (
            <Box
              key={node.name}
              box={node}
              label={`Open ${node.name}`}
              className={styles.node}
              onPress={() => openTab({ ...target, collection: node.name })}
            />
          ))}
          {diagram.edges.map(({ link, ...box }) => (
            <Box
              key={JSON.stringify(link)}
              box={box}
              label={`${link.from}.${link.path} refers to ${link.to}`}
              className={styles.field}
              onPress={(element) => openMenu(element, linkMenu(target, link))}
            />
          ))}
        </svg>
      </div>
    </div>
  );
}

interface BoxProps {
  readonly box: DiagramBox;
  readonly label: string;
  readonly className: string | undefined;
  readonly onPress: (element: Element) => void;
}

function Box({
  box: { text, x, y, width, height },
  label,
  className,
  onPress,
}: BoxProps): ReactNode {
  return (
    // biome-ignore lint/a11y/useSemanticElements: a button cannot be drawn in a picture
    <g
      role="button"
      aria-label={label}
      tabIndex={0}
      className={className}
      onClick={({ currentTarget }) => onPress(currentTarget)}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        onPress(event.currentTarget);
      }}
    >
      <title>{label}</title>
      <rect x={x - width / 2} y={y - height / 2} width={width} height={height} rx={7} />
      <text x={x} y={y} dy="0.35em" textAnchor="middle">
        {text}
      </text>
    </g>
  );
}
