import { Braces, ChartColumn, CirclePause, RefreshCw, X } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import { type BsonField, encode } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { narrowFilter } from '../../../core/query';
import type { Schema } from '../../../core/schema';
import { useCommand } from '../../state/commands';
import { DEFAULT_SAMPLE_SIZE, readSchema } from '../../state/fields/read-schema';
import { showDialog, showSection } from '../../state/screens';
import { changeQuery, compiledQuery, setFilter } from '../../state/tab/query';
import { runQuery } from '../../state/tab/query-runs';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { EmptyState, ErrorState, Notice, Spinner } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { Highlighted } from '../../widgets/code/Code';
import { FieldList } from './FieldList';
import styles from './Schema.module.css';
import { usePlaceMaps } from './use-place-maps';

const SIZES = [100, DEFAULT_SAMPLE_SIZE, 10_000].map((size) => ({
  value: `${size}`,
  label: `Sample of ${formatCount(size)}`,
}));

export function SchemaSection({ tab: { id, target, query } }: { readonly tab: Tab }): ReactNode {
  const [size, setSize] = useState(`${DEFAULT_SAMPLE_SIZE}`);
  const { filter, problems } = compiledQuery(query);
  const {
    value: schema,
    error,
    busy,
    stop,
    reload,
  } = useLoaded(
    useCallback(
      async (signal) => {
        if (!filter)
          throw new DocentError(
            'bad-filter',
            `Filter: ${problems.filter?.message}`,
            'Correct it under Documents, or clear it.',
          );
        return readSchema(target, signal, Number(size), encode(filter));
      },
      [target, size, filter, problems],
    ),
  );
  useCommand('refresh', reload);
  const mapFor = usePlaceMaps(id, target, filter);
  const narrow = ({ name, value }: BsonField): void =>
    filter && setFilter(id, narrowFilter(filter, name, value));
  const showDocuments = (): void => {
    showSection(id, 'documents');
    runQuery(id);
  };
  return (
    <div className="pane">
      <div className="toolbar">
        <span className="caption">
          {schema && `${plural(schema.documents, 'document')} analysed`}
        </span>
        {query.filter.trim() === '' ? (
          <span className="caption grow truncate">
            {schema && '· Click a bar to filter by it.'}
          </span>
        ) : (
          <span className="row grow">
            <code className={`truncate ${styles.filter}`}>
              <Highlighted text={query.filter.replace(/\s+/g, ' ').slice(0, 500)} />
            </code>
            <IconButton
              small
              icon={X}
              label="Clear the filter"
              onClick={() => changeQuery(id, { filter: '' })}
            />
            <Button small onClick={showDocuments}>
              Show documents
            </Button>
          </span>
        )}
        {busy && <Spinner />}
        <Button
          variant="quiet"
          icon={Braces}
          onClick={() => showDialog('generateClasses', { target })}
        >
          Classes
        </Button>
        <Select aria-label="Sample size" value={size} options={SIZES} onChange={setSize} />
        {busy ? (
          <Button onClick={stop}>Stop</Button>
        ) : (
          <IconButton icon={RefreshCw} label="Sample again" keys="F5" onClick={reload} />
        )}
      </div>
      {error ? (
        <ErrorState error={error} />
      ) : (
        <SchemaResult schema={schema} busy={busy} mapFor={mapFor} onCondition={narrow} />
      )}
    </div>
  );
}

interface SchemaResultProps {
  readonly schema: Schema | undefined;
  readonly busy: boolean;
  readonly mapFor: (path: string) => ReactNode;
  readonly onCondition: (condition: BsonField) => void;
}

function SchemaResult({ schema, busy, mapFor, onCondition }: SchemaResultProps): ReactNode {
  if (!schema)
    return busy ? (
      <EmptyState title="Sampling" />
    ) : (
      <EmptyState icon={CirclePause} title="Stopped" />
    );
  if (schema.documents === 0)
    return <EmptyState icon={ChartColumn} title="No documents to analyse" />;
  return (
    <>
      {schema.truncated && (
        <Notice flush tone="info">
          There are more field names than can be listed. Some names are probably data, such as ids
          or dates.
        </Notice>
      )}
      <FieldList schema={schema} mapFor={mapFor} onCondition={onCondition} />
    </>
  );
}
