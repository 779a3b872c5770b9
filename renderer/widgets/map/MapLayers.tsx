import { geoPath } from 'd3-geo';
import { type ReactNode, useMemo } from 'react';
import { feature } from 'topojson-client';
import atlas from 'world-atlas/countries-50m.json?raw';
import type { GeoShape } from '../../../core/pictures/geo';
import type { ElementSize } from '../../ui/use-size';
import styles from './Map.module.css';
import { type MapView, mercator, projectionFor, shapePath } from './projection';

const OUTLINE_SCALE = 1000;

let outlines: string | undefined;

/** They are projected once, and then only moved and scaled. */
function countryOutlines(): string {
  if (outlines !== undefined) return outlines;
  const topology: Parameters<typeof feature>[0] = JSON.parse(atlas);
  const { countries } = topology.objects;
  outlines =
    (countries && geoPath(mercator(OUTLINE_SCALE)).digits(2)(feature(topology, countries))) ?? '';
  return outlines;
}

export interface MapLayer {
  /** `others` are outside the filter's area, and `area` is that area itself. */
  readonly look: 'others' | 'results' | 'area';
  readonly shapes: readonly GeoShape[];
}

interface MapLayersProps {
  readonly view: MapView;
  readonly size: ElementSize;
  readonly layers: readonly MapLayer[];
  readonly pointRadius?: number;
}

/** The countries, and shapes on top of them. It goes inside an `svg`. */
export function MapLayers({ view, size, layers, pointRadius = 3 }: MapLayersProps): ReactNode {
  const shapes = useMemo(() => {
    const projection = projectionFor(view, size);
    return layers.map(({ look, shapes: all }) => {
      const joined = (...kinds: string[]): string =>
        all
          .flatMap((shape) =>
            kinds.includes(shape.kind) ? shapePath(shape, projection, pointRadius) : [],
          )
          .join('');
      return (
        <g key={look} data-layer={look} className={styles[look]}>
          <path className={styles.surfaces} d={joined('polygon', 'box', 'circle')} />
          <path className={styles.lines} d={joined('line')} />
          <path className={styles.points} d={joined('point')} />
        </g>
      );
    });
  }, [view, size, layers, pointRadius]);
  const origin = projectionFor(view, size).translate();
  return (
    <>
      <path
        className={styles.countries}
        d={countryOutlines()}
        transform={`translate(${origin}) scale(${view.scale / OUTLINE_SCALE})`}
      />
      {shapes}
    </>
  );
}
