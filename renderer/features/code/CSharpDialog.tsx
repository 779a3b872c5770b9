import { ArrowRight } from 'lucide-react';
import { type ReactNode, useDeferredValue, useMemo, useState } from 'react';
import { type BsonValue, doc } from '../../../core/bson';
import { callToBson } from '../../../core/codegen/server-call';
import type { Tab } from '../../../core/contract';
import { type CSharpOptions, type CSharpReading, parseCSharp } from '../../../core/csharp';
import { problemIn, type TextProblem } from '../../../core/query';
import { findField, type SampledField, usualType } from '../../../core/query/sampled-fields';
import { parseValue, printValue } from '../../../core/syntax';
import { useFields } from '../../state/fields/sampled-fields';
import { useSettings } from '../../state/settings';
import { setTabText, useWorkspace } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { Badge, Notice } from '../../ui/Feedback';
import { CodeView } from '../../widgets/code/Code';
import { CodeInput } from '../../widgets/code/CodeInput';
import { applyReading, toPreviewedQuery } from './apply';
import styles from './Code.module.css';

const EXAMPLE =
  'var filter = Builders<Order>.Filter.Eq(x => x.Status, "open")\n    & Builders<Order>.Filter.Gt(x => x.Total, 100);';

function attempt<Value>(
  text: string,
  read: (text: string) => Value,
): { value?: Value; problem?: TextProblem } {
  try {
    return text.trim() === '' ? {} : { value: read(text) };
  } catch (error) {
    return { problem: problemIn(text, error) };
  }
}

function read(
  text: string,
  typed: ReadonlyMap<string, string>,
  options: CSharpOptions,
): {
  value?: CSharpReading;
  problem?: TextProblem;
  blanks: CSharpReading['blanks'];
  filled: ReadonlyMap<string, BsonValue>;
} {
  const filled = new Map(
    [...typed].flatMap(([name, source]) => {
      const { value } = attempt(source, parseValue);
      return value ? [[name, value] as const] : [];
    }),
  );
  const result = attempt(text, (code) => parseCSharp(code, { ...options, filled }));
  // A value of the wrong type fails the parse. Parse again without values, so that its input stays.
  const blanks =
    (result.value ?? attempt(text, (code) => parseCSharp(code, options)).value)?.blanks ?? [];
  return { ...result, blanks, filled };
}

export function CSharpDialog({
  tabId,
  onClose,
}: {
  readonly tabId: string;
  readonly onClose: () => void;
}): ReactNode {
  const tab = useWorkspace(({ tabs }) => tabs.find(({ id }) => id === tabId));
  return tab && <CSharpForm tab={tab} onClose={onClose} />;
}

function CSharpForm({
  tab: { id, target, texts },
  onClose,
}: {
  readonly tab: Tab;
  readonly onClose: () => void;
}): ReactNode {
  const fields = useFields(target);
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  const [typed, setTyped] = useState<ReadonlyMap<string, string>>(new Map());
  const text = texts.csharp ?? '';
  const settled = useDeferredValue(text);
  const {
    value: reading,
    problem,
    blanks,
    filled,
  } = useMemo(
    () => read(settled, typed, { fields, uuidOrder }),
    [settled, typed, fields, uuidOrder],
  );
  const complete =
    reading && settled === text && blanks.every(({ name }) => filled.has(name))
      ? reading
      : undefined;
  const usable = complete?.filter || complete?.update ? complete : undefined;
  const open = (): void => {
    if (!usable) return;
    applyReading(id, usable);
    onClose();
  };
  const footer = (
    <>
      <p className="caption grow">
        The code is only read. It is never run, and nothing is written.
      </p>
      <Button onClick={() => onClose()}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={!usable}>
        Open in the builder
      </Button>
    </>
  );
  return (
    <Dialog title="Read C#" width={900} onClose={onClose} onSubmit={open} footer={footer}>
      <div className={styles.columns}>
        <div className="stack">
          <CodeInput
            autoFocus
            className={styles.source}
            label="C# code"
            placeholder={EXAMPLE}
            maxRows={14}
            value={text}
            problem={problem}
            onChange={(code) => setTabText(id, 'csharp', code)}
          />
          {problem && <Notice tone="danger">{problem.message}</Notice>}
          {blanks.length > 0 && (
            <Blanks
              blanks={blanks}
              fields={fields}
              typed={typed}
              onTyped={setTyped}
              onSubmit={open}
            />
          )}
        </div>
        <SentQuery reading={reading} complete={complete} target={target} />
      </div>
    </Dialog>
  );
}

const EXAMPLES = new Map([
  ['string', '"text"'],
  ['date', 'ISODate("2031-05-06")'],
  ['objectId', 'ObjectId("…")'],
  ['binary', 'UUID("…")'],
  ['boolean', 'true'],
]);

const example = (type: string | undefined): string =>
  EXAMPLES.get(type ?? '') ?? '5, "text", [1, 2], ISODate("…")';

function sentText(reading: CSharpReading, target: Tab['target']): string {
  const serverCall = toPreviewedQuery(reading, target);
  const { update, arrayFilters } = reading;
  return printValue(
    serverCall
      ? callToBson(serverCall)
      : update && !arrayFilters
        ? update
        : doc({ update, arrayFilters }),
    'relaxed',
  );
}

function Remarks({
  reading: { mapping, notes, method, filter, update },
}: {
  readonly reading: CSharpReading;
}): ReactNode {
  const remarks = [
    ...notes,
    ...(method?.startsWith('delete')
      ? ['Only the filter is opened. Deleting is a separate step.']
      : []),
    ...(update && !filter ? ["The code has no filter, so the tab's own stays."] : []),
    ...(update && filter && !method
      ? ['The code does not say how many documents to update, so it opens as one.']
      : []),
  ];
  return (
    <>
      {mapping.length > 0 && (
        <ul className={styles.mapping} aria-label="Properties and their fields">
          {mapping.map(({ property, field, sampled }) => (
            <li key={`${property} ${field}`} className="row">
              <code>{property}</code>
              <ArrowRight aria-label="is" />
              <code className="truncate">{field}</code>
              {!sampled && <Badge tone="warning">not in the sample</Badge>}
            </li>
          ))}
        </ul>
      )}
      {remarks.length > 0 && <Notice tone="info">{remarks.join(' ')}</Notice>}
    </>
  );
}

interface BlanksProps {
  readonly blanks: CSharpReading['blanks'];
  readonly fields: readonly SampledField[];
  readonly typed: ReadonlyMap<string, string>;
  readonly onTyped: (typed: ReadonlyMap<string, string>) => void;
  readonly onSubmit: () => void;
}

/** An input for each variable that the code uses but does not define. */
function Blanks({ blanks, fields, typed, onTyped, onSubmit }: BlanksProps): ReactNode {
  return (
    <section className={styles.pairs} aria-label="Blanks">
      <h3 className="heading">The code uses these variables. Enter a value for each.</h3>
      {blanks.map(({ name, path }) => (
        <div key={name}>
          <code className="truncate">{name}</code>
          <CodeInput
            label={`Value of ${name}`}
            placeholder={example(path && usualType(findField(fields, path)?.types ?? []))}
            value={typed.get(name) ?? ''}
            problem={attempt(typed.get(name) ?? '', parseValue).problem}
            onSubmit={onSubmit}
            onChange={(value) => onTyped(new Map(typed).set(name, value))}
          />
        </div>
      ))}
    </section>
  );
}

interface SentQueryProps {
  readonly reading: CSharpReading | undefined;
  readonly complete: CSharpReading | undefined;
  readonly target: Tab['target'];
}

/** What the driver would send. `complete` is the reading once every blank has a value. */
function SentQuery({ reading, complete, target }: SentQueryProps): ReactNode {
  return (
    <div className="stack">
      {complete ? (
        <CodeView
          boxed
          label="What it sends"
          className={styles.sent}
          text={sentText(complete, target)}
        />
      ) : (
        <p className={`caption ${styles.waiting}`}>
          {reading
            ? 'Fill in the blanks to see what the driver sends.'
            : 'What the driver sends appears here.'}
        </p>
      )}
      {reading && <Remarks reading={reading} />}
    </div>
  );
}
