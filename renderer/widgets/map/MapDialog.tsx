import { Circle, Hand, MapPinOff, Pentagon, Square } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import {
  asDocument,
  type DottedPath,
  decodeStored,
  doc,
  getField,
  valuesEqual,
} from '../../../core/bson';
import {
  areasInFilter,
  conditionForArea,
  findPlaceFields,
  type GeoShape,
  withoutArea,
} from '../../../core/pictures/geo';
import { useResultSample } from '../../state/fields/use-result-sample';
import type { PicturedResults, SharedDialogProps } from '../../state/screens';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Segmented, Select } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { DrawableMap, type MapTool } from './DrawableMap';
import styles from './Map.module.css';
import type { MapLayer } from './MapLayers';
import { readPlaces } from './read-places';

const MOST_DOCUMENTS = 5000;

const TOOLS = [
  { value: 'move', label: 'Move', icon: Hand },
  { value: 'box', label: 'Box', icon: Square },
  { value: 'circle', label: 'Circle', icon: Circle },
  { value: 'polygon', label: 'Polygon', icon: Pentagon },
] as const;

const INSTRUCTIONS: Readonly<Record<MapTool, string>> = {
  move: 'Drag to move, and scroll to zoom. To filter by an area, choose a shape.',
  box: 'Drag from one corner to the opposite one.',
  circle: 'Drag from the centre outwards.',
  polygon: 'Click each corner in turn.',
};

/** The places of the results, the filter's areas, and the places that those areas leave out. */
async function readLayers(
  { target, pipeline }: PicturedResults,
  path: DottedPath,
  signal: AbortSignal,
): Promise<{ layers: MapLayer[]; summary: string }> {
  const filters = pipeline.stages.map((stage) => asDocument(getField(stage, '$match')));
  const stages = pipeline.stages.map((stage, at) =>
    filters[at] ? doc({ $match: withoutArea(filters[at], path) }) : stage,
  );
  const isNarrowed = stages.some((stage, at) => !valuesEqual(stage, pipeline.stages[at]));
  const [results, others] = await Promise.all([
    readPlaces(target, pipeline, path, MOST_DOCUMENTS, signal),
    isNarrowed
      ? readPlaces(target, { ...pipeline, stages }, path, MOST_DOCUMENTS, signal)
      : undefined,
  ]);
  return {
    layers: [
      { look: 'others', shapes: others?.shapes ?? [] },
      { look: 'results', shapes: results.shapes },
      {
        look: 'area',
        shapes: filters.flatMap((filter) => (filter ? areasInFilter(filter, path) : [])),
      },
    ],
    summary: results.hasMore
      ? `The first ${formatCount(MOST_DOCUMENTS)} results`
      : `${plural(results.documents, 'result')} on the map`,
  };
}

/** The fields that the filter has an area for. Their results may be none, and so tell nothing. */
const fieldsWithArea = ({ stages }: PicturedResults['pipeline']): DottedPath[] =>
  stages.flatMap((stage) => {
    const filter = asDocument(getField(stage, '$match'));
    return (
      filter?.fields.flatMap(({ name }) => (areasInFilter(filter, name).length > 0 ? name : [])) ??
      []
    );
  });

export function MapDialog({
  target,
  pipeline,
  onNarrow,
  path: given,
  onClose,
}: SharedDialogProps<'map'>): ReactNode {
  const sample = useResultSample(target, pipeline);
  const paths = useMemo(
    () => [
      ...new Set(
        [
          given ?? [],
          fieldsWithArea(pipeline),
          findPlaceFields(sample.value?.map(decodeStored) ?? []),
        ].flat(),
      ),
    ],
    [given, pipeline, sample.value],
  );
  const [chosen, setChosen] = useState<DottedPath>();
  const path = chosen ?? paths[0];
  const { value, error = sample.error } = useLoaded(
    useCallback(
      async (signal) =>
        path === undefined ? undefined : readLayers({ target, pipeline, onNarrow }, path, signal),
      [target, pipeline, onNarrow, path],
    ),
  );
  const [tool, setTool] = useState<MapTool>('move');
  const [drawn, setDrawn] = useState<GeoShape>();
  const isUnfinished = drawn?.kind === 'polygon' && (drawn.rings[0]?.length ?? 0) < 3;
  const holdsOnlyPoints =
    value?.layers.every(
      ({ look, shapes }) => look === 'area' || shapes.every(({ kind }) => kind === 'point'),
    ) ?? false;
  const condition = drawn && !isUnfinished ? conditionForArea(drawn, holdsOnlyPoints) : undefined;
  const apply = (): void => {
    if (!condition || path === undefined) return;
    onClose();
    onNarrow([{ name: path, value: condition }], (filter) => withoutArea(filter, path));
  };
  const content = (): ReactNode => {
    if (error) return <ErrorState error={error} />;
    if (value)
      return <DrawableMap layers={value.layers} tool={tool} drawn={drawn} onDraw={setDrawn} />;
    if (!sample.value || path !== undefined) return <EmptyState title="Reading the places" />;
    return (
      <EmptyState
        icon={MapPinOff}
        title="The first results hold no places"
        detail="The map shows GeoJSON, and pairs of longitude and latitude in a field with a name such as location."
      />
    );
  };
  return (
    <Dialog
      title="Map of the results"
      width={1100}
      onClose={onClose}
      onSubmit={apply}
      footer={
        <>
          <span className="caption grow">{value && INSTRUCTIONS[tool]}</span>
          {drawn && <Button onClick={() => setDrawn(undefined)}>Clear the shape</Button>}
          <Button type="submit" variant="primary" disabled={!condition}>
            Filter by this area
          </Button>
        </>
      }
    >
      <div className="row">
        <Segmented
          label="Tool"
          value={tool}
          options={TOOLS}
          onChange={(next) => {
            setTool(next);
            if (next !== 'move') setDrawn(undefined);
          }}
        />
        {path !== undefined && (
          <Select
            aria-label="Field with the places"
            value={path}
            options={paths.map((other) => ({ value: other, label: other }))}
            onChange={setChosen}
          />
        )}
        <span className="grow" />
        <span role="status" className="caption">
          {value?.summary}
        </span>
      </div>
      <div className={styles.frame}>{content()}</div>
    </Dialog>
  );
}
