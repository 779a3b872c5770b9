import {
  Blocks,
  CircleStop,
  Gauge,
  History,
  SlidersHorizontal,
  TextSearch,
  WandSparkles,
  X,
} from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import type { Tab } from '../../../../core/contract';
import { filledParts, QUERY_LABELS, QUERY_PARTS, type QueryPart } from '../../../../core/query';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { runCommand, useCommand } from '../../../state/commands';
import type { Vocabulary } from '../../../state/fields/completion';
import { useVocabulary } from '../../../state/fields/vocabulary';
import { applyPastedCommand } from '../../../state/tab/pasted-command';
import { changeQuery, compiledQuery, setFilter } from '../../../state/tab/query';
import { runQuery } from '../../../state/tab/query-runs';
import { updateTab } from '../../../state/workspace';
import { Button, IconButton } from '../../../ui/Button';
import { Badge } from '../../../ui/Feedback';
import { CodeInput } from '../../../widgets/code/CodeInput';
import { SavedPopover } from '../../../widgets/saved/SavedPopover';
import styles from './QueryBar.module.css';
import { QueryRemark } from './QueryRemark';
import { searchAllFields } from './search-all';
import { useTypedQuery } from './use-typed-query';

const PLACEHOLDERS: Record<QueryPart, string> = {
  filter: '{ field: "value" }, an id, or a pasted db.collection.find(…)',
  projection: '{ name: 1 }',
  sort: '{ createdAt: -1 }',
  skip: '0',
  limit: 'none',
  collation: '{ locale: "en", strength: 2 }',
  hint: 'Index name or keys',
  maxTimeMS: 'ms',
};

const OPTION_PARTS = QUERY_PARTS.filter((part) => part !== 'filter');

interface QueryBarProps {
  readonly tab: Tab;
  readonly fields: readonly SampledField[];
  readonly onExplain?: () => void;
  /** Given while there is something to stop. */
  readonly onStop?: () => void;
}

export function QueryBar({ tab, fields, onExplain, onStop }: QueryBarProps): ReactNode {
  const { id, query, builderOpen, optionsOpen } = tab;
  const typed = useTypedQuery(tab, fields);
  const { submit: onRun, shownProblems: shown } = typed;
  const filterInput = useRef<HTMLTextAreaElement>(null);
  const vocabularies = useQueryVocabularies(fields);
  const toggleBuilder = (): void => updateTab(id, { builderOpen: !builderOpen });
  useCommand('focusFilter', () => filterInput.current?.select());
  useCommand('toggleBuilder', toggleBuilder);
  useCommand('run', onRun);
  useCommand('refresh', onRun);
  useCommand('searchAllFields', () => searchAllFields(tab, typed.words));
  useCommand('explain', onExplain);
  useCommand('stop', onStop);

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
      onChange={(text) => typed.change(part, text)}
      onPaste={(text) => applyPastedCommand(tab, text) === 'spread'}
      onSubmit={onRun}
    />
  );
  const optionCount = filledParts(query).filter((part) => part !== 'filter').length;

  return (
    <search onBlur={typed.leave} className={styles.bar}>
      <div className={styles.main}>
        <span className={styles.label}>Filter</span>
        {input('filter')}
        <FilterTools tab={tab} onExplain={onExplain} />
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
        <Button variant="primary" disabled={!typed.canSubmit} onClick={onRun}>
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
      <QueryRemark tab={tab} typed={typed} />
    </search>
  );
}

interface FilterToolsProps {
  readonly tab: Tab;
  readonly onExplain: (() => void) | undefined;
}

function FilterTools({ tab, onExplain }: FilterToolsProps): ReactNode {
  const { id, query } = tab;
  const { filter, query: compiled } = compiledQuery(query);
  const format = (): void => filter && setFilter(id, filter);
  const clear = (): void => {
    changeQuery(id, { filter: '' });
    runQuery(id);
  };
  return (
    <div className={styles.tools}>
      {query.filter !== '' && (
        <>
          <IconButton icon={WandSparkles} label="Format" disabled={!filter} onClick={format} />
          <IconButton icon={X} label="Clear" onClick={clear} />
        </>
      )}
      <IconButton
        icon={TextSearch}
        label="Search all fields…"
        keys="CmdOrCtrl+Shift+L"
        onClick={() => runCommand('searchAllFields')}
      />
      <SavedPopover
        tab={tab}
        align="end"
        trigger={<IconButton icon={History} label="Saved and recent queries" />}
      />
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
