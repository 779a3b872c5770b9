import { type ReactNode, useCallback, useMemo } from 'react';
import type { DottedPath } from '../../../core/bson';
import { type PicturedResults, showDialog } from '../../state/screens';
import { useLoaded } from '../../state/use-request';
import { ErrorNotice } from '../../ui/Feedback';
import { useSize } from '../../ui/use-size';
import styles from './Map.module.css';
import { MapLayers } from './MapLayers';
import { viewAround } from './projection';
import { readPlaces } from './read-places';

const MOST_DOCUMENTS = 1000;

/** A small map of one field, which opens the large one. */
export function MapThumbnail({
  results,
  path,
}: {
  readonly results: PicturedResults;
  readonly path: DottedPath;
}): ReactNode {
  const { target, pipeline } = results;
  const { value, error } = useLoaded(
    useCallback(
      (signal) => readPlaces(target, pipeline, path, MOST_DOCUMENTS, signal),
      [target, pipeline, path],
    ),
  );
  const [ref, size] = useSize();
  const layers = useMemo(
    () => [{ look: 'results', shapes: value?.shapes ?? [] }] as const,
    [value],
  );
  const view = useMemo(() => viewAround(layers[0].shapes, size), [layers, size]);
  if (error) return <ErrorNotice error={error} />;
  return (
    <button
      ref={ref}
      type="button"
      aria-label={`Open the map of ${path}`}
      title="Open the map"
      className={`${styles.map} ${styles.thumbnail}`}
      onClick={() => showDialog('map', { ...results, path })}
    >
      <svg aria-hidden>
        {value && size.width > 0 && (
          <MapLayers view={view} size={size} layers={layers} pointRadius={2} />
        )}
      </svg>
    </button>
  );
}
