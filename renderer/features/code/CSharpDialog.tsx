import { type ReactNode, useState } from 'react';
import type { Tab } from '../../../core/contract';
import type { CSharpOperation } from '../../../core/csharp/values/meaning';
import type { Span } from '../../../core/syntax/parse-error';
import { useProject } from '../../state/csharp/project';
import { useFields } from '../../state/fields/sampled-fields';
import type { SharedDialogProps } from '../../state/screens';
import { setTabText, useWorkspace } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { Segmented, toOptions } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { CodeInput } from '../../widgets/code/CodeInput';
import { applyReading } from './apply';
import { Blanks } from './Blanks';
import { ClassCheckPane } from './ClassCheckPane';
import styles from './Code.module.css';
import { ProjectBar } from './ProjectBar';
import { SentQuery } from './SentQuery';
import { useReading } from './use-reading';

const VIEWS = toOptions({ query: 'Query', classes: 'Check classes' });

const toRange = (span: Span | undefined): { offset: number; endOffset: number } | undefined =>
  span && { offset: span.start, endOffset: span.end };

export function CSharpDialog({ tabId, ...rest }: SharedDialogProps<'readCSharp'>): ReactNode {
  const tab = useWorkspace(({ tabs }) => tabs.find(({ id }) => id === tabId));
  return tab && <CSharpForm tab={tab} {...rest} />;
}

function CSharpForm({
  tab: { id, target, texts },
  view: firstView = 'query',
  onClose,
}: Omit<SharedDialogProps<'readCSharp'>, 'tabId'> & { readonly tab: Tab }): ReactNode {
  const [view, setView] = useState(firstView);
  const text = texts.csharp ?? '';
  const project = useProject();
  const fields = useFields(target);
  const live = useReading(text, target, project.value);
  const { reading, complete } = live;
  const isQuery = view === 'query';
  const problem = isQuery ? live.problem : undefined;
  const failure = project.error ?? live.error;
  const usable =
    isQuery && (complete?.filter ?? complete?.update ?? complete?.pipeline) ? complete : undefined;
  const open = (operation: CSharpOperation | undefined): void => {
    if (!operation) return;
    applyReading(id, operation);
    onClose();
  };
  const lacksValues =
    isQuery &&
    !problem &&
    reading?.blanks.some(
      ({ name, optional }) => !optional && !live.choices.typed.get(name)?.trim(),
    );
  const footer = (
    <>
      <p className="caption grow">
        {lacksValues
          ? 'Fill in the values to open the query.'
          : 'The code is only read. It is never run, and nothing is written.'}
      </p>
      <Button onClick={() => onClose()}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={!usable}>
        {reading?.pipeline ? 'Open in Aggregate' : 'Open in the builder'}
      </Button>
    </>
  );
  return (
    <Dialog
      title="Read C#"
      width={1180}
      onClose={onClose}
      onSubmit={() => open(usable)}
      footer={footer}
    >
      <div className={styles.columns}>
        <div className="stack">
          <ProjectBar {...project} />
          <CodeInput
            autoFocus
            className={styles.source}
            label="C# code"
            placeholder="Paste a statement, a method, a class or a whole file."
            maxRows={100}
            marked={
              isQuery && reading && reading.operations.length > 1
                ? toRange(reading.operations[reading.operation])
                : undefined
            }
            value={text}
            problem={problem}
            onChange={(code) => setTabText(id, 'csharp', code)}
          />
          <div className={`stack ${styles.inputs}`}>
            {failure && <ErrorNotice error={failure} />}
            {problem && <Notice tone="danger">{problem.message}</Notice>}
            {Boolean(project.value?.problems.length) && (
              <Notice tone="warning">{project.value?.problems.join(' ')}</Notice>
            )}
            {isQuery && <Blanks {...live} fields={fields} onSubmit={() => open(usable)} />}
          </div>
        </div>
        <div className="stack">
          <div className="row">
            <Segmented label="View" value={view} options={VIEWS} onChange={setView} />
          </div>
          {isQuery ? (
            <SentQuery
              {...live}
              collection={target.collection}
              waiting={text.trim() !== '' && !reading && !problem && !failure}
              onFix={(fix) =>
                setTabText(id, 'csharp', text.slice(0, fix.start) + fix.text + text.slice(fix.end))
              }
            />
          ) : (
            <ClassCheckPane
              text={text}
              target={target}
              project={project.value}
              onShow={(filter) => open({ filter })}
            />
          )}
        </div>
      </div>
    </Dialog>
  );
}
