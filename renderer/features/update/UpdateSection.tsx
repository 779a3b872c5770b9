import { type ReactNode, useMemo, useRef } from 'react';
import type { AdviceFix } from '../../../core/advice';
import type { ServerCall } from '../../../core/codegen/server-call';
import type { Tab } from '../../../core/contract';
import { type RowProblems, UNFINISHED_DOCUMENT } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import { hasUnquotedTextId } from '../../../core/query/understand';
import {
  type CompiledUpdate,
  compileUpdate,
  isEmptyUpdate,
  sketchUpdate,
  UPDATE_LABELS,
  type UpdateModel,
  type UpdatePart,
} from '../../../core/update';
import { useCommand } from '../../state/commands';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import { changeQuery, setFilter, writeOutShorthand } from '../../state/tab/query';
import { replaceCommand, useUpdateForm } from '../../state/tab/update';
import { setTabText } from '../../state/workspace';
import { Segmented } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
import { FilterRows } from '../../widgets/builder/FilterBuilder';
import { useBuilderUndo } from '../../widgets/builder/undo';
import type { BuilderState } from '../../widgets/builder/use-builder-state';
import { type FilterState, useTabFilter } from '../../widgets/builder/use-filter';
import { QueryPreview } from '../../widgets/preview/QueryPreview';
import { Split } from '../../widgets/Split';
import { UpdateEffect } from './effect/UpdateEffect';
import { FormInput, type UpdateFormProps } from './FormInput';
import { FindOptions, OptionsBar } from './Options';
import styles from './Update.module.css';
import { UpdateAdvice } from './UpdateAdvice';
import { UpdateRows } from './UpdateRows';
import { useUpdateRows } from './use-update-rows';

const STYLES = [
  { value: 'rows', label: 'Operators' },
  { value: 'pipeline', label: 'Pipeline' },
] as const;

const LACKS_QUOTES =
  'Filter: An id has no quotes, but its field holds text. Press Enter in the filter to add them.';

const NO_PROBLEMS: RowProblems = new Map();

/** The first thing that keeps the update from running, in a row's own words where it has a row. */
function firstBlockingProblem(
  { problems }: CompiledUpdate,
  filterRows: RowProblems,
  updateRows: RowProblems,
): string | undefined {
  const [part] = Object.keys(problems) as UpdatePart[];
  const problem = part && problems[part];
  if (part && problem && !problem.unfinished)
    return `${UPDATE_LABELS[part]}: ${problem.message} ${problem.hint ?? ''}`.trim();
  const [inFilter] = filterRows.values();
  const [inUpdate] = updateRows.values();
  if (problems.filter && inFilter) return `A row of the filter is unfinished. ${inFilter}`;
  return inUpdate ? `A row of the update is unfinished. ${inUpdate}` : problem?.message;
}

export function UpdateSection({ tab }: { readonly tab: Tab }): ReactNode {
  const { id, target } = tab;
  const fields = useFields(target);
  const form = useUpdateForm(tab);
  const filter = useTabFilter(tab);
  const draft = useUpdateRows(tab, form);
  const { model, stale } = draft;
  const isPipeline = model.pipeline !== undefined;
  const sketch = useMemo(() => sketchUpdate(model), [model]);
  const rowProblems = isPipeline || stale ? NO_PROBLEMS : sketch.problems;
  const compiled = useMemo(() => compileUpdate(form), [form]);
  const { problems, notes } = compiled;
  const lacksQuotes = useMemo(() => hasUnquotedTextId(form.filter, fields), [form.filter, fields]);
  const blockedBy = lacksQuotes
    ? LACKS_QUOTES
    : firstBlockingProblem(compiled, filter.problems, rowProblems);
  const command = blockedBy ? undefined : compiled.command;

  // The typed text is what runs. While it is unfinished, the preview uses the rows to show the
  // gaps.
  const readable = !stale && !filter.stale && Object.values(problems).every((p) => p.unfinished);
  const serverCall = useMemo((): ServerCall | undefined => {
    const { partial, problems: failed } = compiled;
    const { update, arrayFilters } = failed.update || failed.arrayFilters ? sketch : partial;
    const shown = {
      ...partial,
      update: isEmptyUpdate(update) ? UNFINISHED_DOCUMENT : update,
      arrayFilters,
      ...(failed.filter && { filter: filter.sketch }),
    };
    const { database, collection } = target;
    return readable ? { kind: 'update', database, collection, command: shown } : undefined;
  }, [compiled, sketch, filter.sketch, target, readable]);

  const shared = { tab, form, problems };

  const applyFix = (fix: AdviceFix): void =>
    fix.command ? replaceCommand(id, fix.command) : setFilter(id, fix.filter);

  const outcome = (
    <Split
      id="updatePreview"
      label="the preview"
      at="top"
      side={<QueryPreview serverCall={serverCall} unfinished={!command} />}
      size={Math.round(innerHeight * 0.28)}
      minSize={80}
      minMainSize={200}
    >
      {/* A renewed query is compiled anew, which moves its relative dates to the present. */}
      <UpdateEffect
        target={target}
        command={command}
        blockedBy={blockedBy}
        onRefresh={() => changeQuery(id, {})}
      />
    </Split>
  );
  return (
    <Split
      id="updateEffect"
      label="the effect"
      at="right"
      side={outcome}
      size={Math.round(innerWidth * 0.45 - 150)}
      minSize={280}
      minMainSize={400}
    >
      <OptionsBar {...shared} draft={draft} />
      <div className="scroll">
        <FilterEditor
          shared={shared}
          filter={filter}
          notes={lacksQuotes ? [] : notes}
          fields={fields}
        />
        <UpdateEditor shared={shared} draft={draft} rowProblems={rowProblems} fields={fields} />
      </div>
      <div className={styles.advice}>
        <UpdateAdvice
          target={target}
          command={command}
          blank={form.update === '' && !isPipeline}
          fields={fields}
          onFix={applyFix}
        />
      </div>
    </Split>
  );
}

interface UpdateEditorProps {
  readonly shared: UpdateFormProps;
  readonly draft: BuilderState<UpdateModel>;
  readonly rowProblems: RowProblems;
  readonly fields: readonly SampledField[];
}

/** The update itself, as text and as rows or as a pipeline. */
function UpdateEditor({ shared, draft, rowProblems, fields }: UpdateEditorProps): ReactNode {
  const {
    tab: { id, texts },
    form,
  } = shared;
  const { model, stale } = draft;
  const isPipeline = model.pipeline !== undefined;
  const queryWords = useVocabulary(fields, 'query');
  const updateWords = useVocabulary(fields, isPipeline ? 'expression' : 'update');
  const changeStyle = (style: 'rows' | 'pipeline'): void => {
    if (model.pipeline !== undefined) setTabText(id, 'restingPipeline', model.pipeline);
    // Text with an error cannot be rebuilt from the rows, so it stays in the input.
    const pipeline = stale ? form.update : (texts.restingPipeline ?? '');
    draft.change({ ...model, pipeline: style === 'pipeline' ? pipeline : undefined });
  };
  const undoArea = useBuilderUndo('update');
  return (
    <div className={styles.part} {...undoArea}>
      <div className={styles.text}>
        <h2>Update</h2>
        <Segmented
          label="Kind of update"
          value={isPipeline ? 'pipeline' : 'rows'}
          options={STYLES}
          onChange={changeStyle}
        />
      </div>
      <FormInput
        {...shared}
        part="update"
        caption="As text"
        placeholder={
          isPipeline
            ? '[{ $set: { total: { $add: ["$net", "$tax"] } } }]'
            : '{ $set: { field: "value" } }'
        }
        vocabulary={updateWords}
        multiline={isPipeline}
        hasRows={!isPipeline && !stale}
      />
      {(form.arrayFilters !== '' || /\.\$\[\w/.test(form.update)) && (
        <FormInput
          {...shared}
          part="arrayFilters"
          caption="Array filters"
          placeholder='Which array elements to change, such as [{ "e.size": { $gt: 3 } }]'
          vocabulary={queryWords}
          hasRows={!stale}
        />
      )}
      {!isPipeline && <UpdateRows draft={draft} problems={rowProblems} fields={fields} />}
    </div>
  );
}

interface FilterEditorProps {
  readonly shared: UpdateFormProps;
  readonly filter: FilterState;
  readonly notes: readonly string[];
  readonly fields: readonly SampledField[];
}

/** Which documents the update reaches. */
function FilterEditor({ shared, filter, notes, fields }: FilterEditorProps): ReactNode {
  const {
    tab: { id, query },
    form,
  } = shared;
  const filterInput = useRef<HTMLTextAreaElement>(null);
  useCommand('focusFilter', () => filterInput.current?.select());
  const queryWords = useVocabulary(fields, 'query');
  const undoArea = useBuilderUndo('filter');
  return (
    <div className={styles.part} {...undoArea}>
      <FormInput
        {...shared}
        part="filter"
        placeholder="Every document. Or paste db.collection.updateMany(…)"
        vocabulary={queryWords}
        inputRef={filterInput}
        onEnter={() => writeOutShorthand(id, fields)}
        hasRows={!filter.stale}
      />
      {notes.length > 0 && <Notice tone="info">{notes.join(' ')}</Notice>}
      {(query.skip.trim() || query.limit.trim()) && (
        <Notice tone="warning">An update ignores the skip and limit set under Documents.</Notice>
      )}
      <FilterRows filter={filter} fields={fields} />
      {form.method === 'findOneAndUpdate' && <FindOptions {...shared} fields={fields} />}
    </div>
  );
}
