import { type ReactNode, useMemo } from 'react';
import { type BsonDocument, bsonString, decode } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { compileQuery } from '../../../core/query';
import type { SampledField } from '../../../core/schema';
import { Split } from '../../app/Split';
import { FilterRows, useTabFilter } from '../filter-builder';
import { QueryPreview, type Subject } from '../preview';
import { compiledQuery } from '../query';
import { runQuery } from './runs';

interface BuilderPanelProps {
  readonly tab: Tab;
  readonly fields: readonly SampledField[];
}

function findSubject(
  { database, collection }: Tab['target'],
  text: Tab['query'],
  filter: BsonDocument,
): Subject | undefined {
  const { query } = compileQuery({ ...text, filter: '' });
  if (!query) return undefined;
  const { projection, sort, collation, hint } = query;
  return {
    ...query,
    kind: 'find',
    database,
    collection,
    filter,
    projection: projection && decode(projection),
    sort: sort && decode(sort),
    collation: collation && decode(collation),
    hint: typeof hint === 'string' ? bsonString(hint) : hint && decode(hint),
  };
}

export function BuilderPanel({ tab, fields }: BuilderPanelProps): ReactNode {
  const { id, target, query } = tab;
  const rows = useTabFilter(tab);
  // The text is what runs. The rows stand in for it only to show where its gaps are.
  const typed = compiledQuery(query).filter;
  const filter = typed ?? (rows.stale ? undefined : rows.sketch);
  const subject = useMemo(
    () => filter && findSubject(target, query, filter),
    [target, query, filter],
  );
  return (
    <Split
      id="preview"
      label="the preview"
      at="right"
      side={<QueryPreview subject={subject} unfinished={!typed} />}
      size={Math.round(innerWidth * 0.4 - 160)}
      minSize={220}
      minMainSize={360}
    >
      <div className="scroll" style={{ padding: '7px 8px 10px 12px' }}>
        <FilterRows filter={rows} fields={fields} onSubmit={() => runQuery(id)} />
      </div>
    </Split>
  );
}
