import { geoDistance } from 'd3-geo';
import { Maximize, Minus, Plus } from 'lucide-react';
import {
  type KeyboardEvent,
  type MouseEvent,
  type PointerEvent,
  type ReactNode,
  useMemo,
  useRef,
  useState,
} from 'react';
import { EARTH_METRES } from '../../../core/filter/codecs';
import type { GeoPoint, GeoShape } from '../../../core/pictures/geo';
import { IconButton } from '../../ui/Button';
import { useSize } from '../../ui/use-size';
import styles from './Map.module.css';
import { type MapLayer, MapLayers } from './MapLayers';
import { type MapView, onMap, projectionFor, SCALE_RANGE, viewAround } from './projection';

export type MapTool = 'move' | 'box' | 'circle' | 'polygon';

interface DrawableMapProps {
  readonly layers: readonly MapLayer[];
  readonly tool: MapTool;
  /** The shape so far. A polygon's ring is open. */
  readonly drawn: GeoShape | undefined;
  readonly onDraw: (shape: GeoShape) => void;
}

const KEY_STEPS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};
const LEAST_DRAG = 4;
const CORNER_REACH = 8;

const asOutline = (shape: GeoShape): GeoShape[] => {
  if (shape.kind !== 'polygon') return [shape];
  const [ring = []] = shape.rings;
  const corners = ring.map((at): GeoShape => ({ kind: 'point', at }));
  return [
    ring.length < 3
      ? { kind: 'line', points: ring }
      : { kind: 'polygon', rings: [[...ring, ...ring.slice(0, 1)]] },
    ...corners,
  ];
};

/** A map that can be moved and zoomed, and drawn on. */
export function DrawableMap({ layers, tool, drawn, onDraw }: DrawableMapProps): ReactNode {
  const [ref, size] = useSize();
  const [moved, setMoved] = useState<MapView>();
  const fitted = useMemo(() => {
    const main = layers.flatMap(({ look, shapes }) => (look === 'others' ? [] : shapes));
    return viewAround(main, size);
  }, [layers, size]);
  const view = moved ?? fitted;
  const drag = useRef<{
    readonly x: number;
    readonly y: number;
    readonly view: MapView;
    readonly from: GeoPoint;
  }>(undefined);
  const offset = ({ currentTarget, clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = currentTarget.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const placeAt = (event: MouseEvent): GeoPoint =>
    onMap(projectionFor(view, size).invert?.(offset(event)) ?? [0, 0]);
  const pan = ({ centre, scale }: MapView, right: number, down: number): void =>
    setMoved({ scale, centre: [centre[0] - right / scale, centre[1] - down / scale] });
  const zoom = (factor: number, [x, y] = [size.width / 2, size.height / 2]): void => {
    const scale = Math.max(SCALE_RANGE.least, Math.min(SCALE_RANGE.most, view.scale * factor));
    const shift = 1 - scale / view.scale;
    pan({ ...view, scale }, (x - size.width / 2) * shift, (y - size.height / 2) * shift);
  };
  const hasDragged = ({ clientX, clientY }: MouseEvent): boolean =>
    Math.hypot(clientX - (drag.current?.x ?? 0), clientY - (drag.current?.y ?? 0)) >= LEAST_DRAG;
  const onPointerMove = (event: PointerEvent): void => {
    const start = drag.current;
    if (!start || !hasDragged(event)) return;
    if (tool === 'box') onDraw({ kind: 'box', corners: [start.from, placeAt(event)] });
    else if (tool === 'circle')
      onDraw({
        kind: 'circle',
        centre: start.from,
        metres: geoDistance(start.from, placeAt(event)) * EARTH_METRES,
      });
    else pan(start.view, event.clientX - start.x, event.clientY - start.y);
  };
  const onPointerUp = (event: PointerEvent): void => {
    const ring = drawn?.kind === 'polygon' ? (drawn.rings[0] ?? []) : [];
    const [x, y] = offset(event);
    // A double-click, or a closing click on the first corner, would give a ring that the server refuses.
    const isOnCorner = ring.some((corner) => {
      const [left, top] = projectionFor(view, size)(corner) ?? [0, 0];
      return Math.hypot(left - x, top - y) < CORNER_REACH;
    });
    if (drag.current && tool === 'polygon' && !hasDragged(event) && !isOnCorner)
      onDraw({ kind: 'polygon', rings: [[...ring, placeAt(event)]] });
    drag.current = undefined;
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = KEY_STEPS[event.key];
    if (step) pan(view, ...step);
    else if (/^[-+=]$/.test(event.key)) zoom(event.key === '-' ? 0.5 : 2);
    else return;
    event.preventDefault();
  };
  const shown = useMemo(
    (): readonly MapLayer[] =>
      drawn
        ? [
            ...layers.filter(({ look }) => look !== 'area'),
            { look: 'area', shapes: asOutline(drawn) },
          ]
        : layers,
    [layers, drawn],
  );
  return (
    <div ref={ref} className={`${styles.map} ${styles.large}`}>
      <svg
        role="application"
        aria-label="Map"
        tabIndex={0}
        style={{ cursor: tool === 'move' ? 'grab' : 'crosshair' }}
        onPointerDown={(event) => {
          event.currentTarget.setPointerCapture(event.pointerId);
          drag.current = { x: event.clientX, y: event.clientY, view, from: placeAt(event) };
        }}
        onPointerMove={onPointerMove}
        onPointerUp={onPointerUp}
        onWheel={(event) => zoom(2 ** (-event.deltaY / 300), offset(event))}
        onKeyDown={onKeyDown}
      >
        {size.width > 0 && <MapLayers view={view} size={size} layers={shown} />}
      </svg>
      <div className={styles.zoom}>
        <IconButton small icon={Plus} label="Zoom in" onClick={() => zoom(2)} />
        <IconButton small icon={Minus} label="Zoom out" onClick={() => zoom(0.5)} />
        <IconButton
          small
          icon={Maximize}
          label="Show all results"
          onClick={() => setMoved(undefined)}
        />
      </div>
    </div>
  );
}
