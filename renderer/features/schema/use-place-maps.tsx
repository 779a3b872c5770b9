import { type ReactNode, useMemo } from 'react';
import { type BsonDocument, decodeStored, doc, encode } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { findPlaceFields } from '../../../core/pictures/geo';
import { useResultSample } from '../../state/fields/use-result-sample';
import { picturedQuery } from '../../state/tab/pictures';
import { onDemand } from '../../ui/on-demand';

const MapThumbnail = onDemand(
  async () => (await import('../../widgets/map/MapThumbnail')).MapThumbnail,
);

/** Gives the small map for each field that holds places. */
export function usePlaceMaps(
  tabId: string,
  target: Target,
  filter: BsonDocument | undefined,
): (path: string) => ReactNode {
  const results = useMemo(
    () => picturedQuery(tabId, target, { filter: encode(filter ?? doc({})) }),
    [tabId, target, filter],
  );
  const { value: sample } = useResultSample(target, results.pipeline);
  const paths = useMemo(() => findPlaceFields(sample?.map(decodeStored) ?? []), [sample]);
  return (path) => paths.includes(path) && <MapThumbnail results={results} path={path} />;
}
