import { Blocks, CircleStop, Gauge, SlidersHorizontal, WandSparkles, X } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import type { Tab } from '../../../core/contract';
import { filledParts, QUERY_LABELS, QUERY_PARTS, type QueryPart } from '../../../core/query';
import type { SampledField } from '../../../core/query/sampled-fields';
import { printDocument } from '../../../core/syntax';
import { useCommand } from '../../state/commands';
import type { Vocabulary } from '../../state/fields/completion';
import { useVocabulary } from '../../state/fields/vocabulary';
import { useSettings } from '../../state/settings';
import { applyPastedCommand } from '../../state/tab/pasted-command';
import { changeQuery, compiledQuery } from '../../state/tab/query';
import { updateTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { Badge, Notice } from '../../ui/Feedback';
import { CodeInput } from '../../widgets/code/CodeInput';
import styles from './QueryBar.module.css';
import { QueryHistory } from './QueryHistory';

const PLACEHOLDERS: Record<QueryPart, string> = {
  filter: '{ field: "value" }, or paste db.collection.find(…)',
  projection: '{ name: 1 }',
  sort: '{ createdAt: -1 }',
  skip: '0',
  limit: 'none',
  collation: '{ locale: "en", strength: 2 }',
  hint: 'Index name or keys',
  maxTimeMS: 'ms',
};

const OPTION_PARTS = QUERY_PARTS.filter((part) => part !== 'filter');
const ONE_LINE_LENGTH = 100;

interface QueryBarProps {
  readonly tab: Tab;
  readonly fields: readonly SampledField[];
  readonly onRun: () => void;
  readonly onExplain?: () => void;
  /** Given while there is something to stop. */
  readonly onStop?: () => void;
}

export function QueryBar({ tab, fields, onRun, onExplain, onStop }: QueryBarProps): ReactNode {
  const { id, query, builderOpen, optionsOpen } = tab;
  const { problems, notes, query: compiled } = compiledQuery(query);
  const filterInput = useRef<HTMLTextAreaElement>(null);
  const vocabularies = useQueryVocabularies(fields);
  const toggleBuilder = (): void => updateTab(id, { builderOpen: !builderOpen });
  useCommand('focusFilter', () => filterInput.current?.select());
  useCommand('toggleBuilder', toggleBuilder);
  useCommand('run', onRun);
  useCommand('explain', onExplain);
  useCommand('stop', onStop);

  // The open builder marks unfinished rows itself. A notice here would shift the rows as they are
  // filled in.
  const shown =
    builderOpen && problems.filter?.unfinished ? { ...problems, filter: undefined } : problems;
  const input = (part: QueryPart): ReactNode => (
    <CodeInput
      className="grow"
      label={QUERY_LABELS[part]}
      value={query[part]}
      placeholder={PLACEHOLDERS[part]}
      problem={shown[part]}
      maxRows={builderOpen ? 2 : undefined}
      vocabulary={vocabularies[part]}
      inputRef={part === 'filter' ? filterInput : undefined}
      onChange={(text) => changeQuery(id, { [part]: text })}
      onPaste={(text) => applyPastedCommand(tab, text) === 'spread'}
      onSubmit={onRun}
    />
  );
  const optionCount = filledParts(query).filter((part) => part !== 'filter').length;
  const failing = QUERY_PARTS.find((part) => shown[part]);

  return (
    <search className={styles.bar}>
      <div className={styles.main}>
        <span className={styles.label}>Filter</span>
        {input('filter')}
        <FilterTools tab={tab} onRun={onRun} onExplain={onExplain} />
        <Button icon={Blocks} aria-pressed={builderOpen} onClick={toggleBuilder}>
          Builder
        </Button>
        <Button
          icon={SlidersHorizontal}
          aria-pressed={optionsOpen}
          onClick={() => updateTab(id, { optionsOpen: !optionsOpen })}
        >
          Options {optionCount > 0 && <Badge tone="info">{optionCount}</Badge>}
        </Button>
        <Button variant="primary" disabled={!compiled} onClick={onRun}>
          Find
        </Button>
        <IconButton
          icon={CircleStop}
          label="Stop"
          keys="CmdOrCtrl+."
          disabled={!onStop}
          onClick={onStop}
        />
      </div>
      {optionsOpen && (
        <div className={styles.options}>
          {OPTION_PARTS.map((part) => (
            <div key={part} className={styles.option} style={{ gridArea: part }}>
              <span className={styles.label}>{QUERY_LABELS[part]}</span>
              {input(part)}
            </div>
          ))}
        </div>
      )}
      {failing && (
        <Notice tone="danger">
          {QUERY_LABELS[failing]}: {problems[failing]?.message}
        </Notice>
      )}
      {!failing && notes.length > 0 && <Notice tone="info">{notes.join(' ')}</Notice>}
    </search>
  );
}

interface FilterToolsProps {
  readonly tab: Tab;
  readonly onRun: () => void;
  readonly onExplain: (() => void) | undefined;
}

function FilterTools({ tab, onRun, onExplain }: FilterToolsProps): ReactNode {
  const { id, query } = tab;
  const { filter, query: compiled } = compiledQuery(query);
  const format = (): void => {
    if (!filter) return;
    const { uuidOrder } = useSettings.getState();
    const line = printDocument(filter, 'shell', { indent: 0, uuidOrder });
    changeQuery(id, {
      filter: line.length > ONE_LINE_LENGTH ? printDocument(filter, 'shell', { uuidOrder }) : line,
    });
  };
  return (
    <div className={styles.tools}>
      {query.filter !== '' && (
        <>
          <IconButton icon={WandSparkles} label="Format" disabled={!filter} onClick={format} />
          <IconButton icon={X} label="Clear" onClick={() => changeQuery(id, { filter: '' })} />
        </>
      )}
      <QueryHistory tab={tab} onRun={onRun} />
      {onExplain && (
        <IconButton
          icon={Gauge}
          label="Explain"
          keys="CmdOrCtrl+Shift+E"
          disabled={!compiled}
          onClick={onExplain}
        />
      )}
    </div>
  );
}

function useQueryVocabularies(
  fields: readonly SampledField[],
): Partial<Record<QueryPart, Vocabulary>> {
  const paths = useVocabulary(fields, 'paths');
  return {
    filter: useVocabulary(fields, 'query'),
    projection: paths,
    sort: paths,
    hint: paths,
  };
}
