import { ArrowRight, CircleHelp, Info, Lightbulb } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CSharpReading } from '../../../core/csharp';
import { operationToBson } from '../../../core/csharp/command';
import type { CSharpListing } from '../../../core/csharp/read';
import type { CSharpRemark } from '../../../core/csharp/values/reader';
import { printValue } from '../../../core/syntax';
import { Button } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { Badge, Spinner } from '../../ui/Feedback';
import { CodeView } from '../../widgets/code/Code';
import styles from './Code.module.css';
import type { LiveReading } from './use-reading';

const ICONS = { hint: Lightbulb, assumption: CircleHelp, note: Info };
const LABELS = { hint: 'Hint', assumption: 'Assumed', note: 'Note' };

const listingLabel = ({ call, within, line }: CSharpListing): string =>
  `${[within, call].filter(Boolean).join(': ') || 'Definition'}, line ${line}`;

/** How the tab will differ from what the code does. */
function listDifferences(
  { method, filter, update, counts, collection }: CSharpReading,
  here: string,
): CSharpRemark[] {
  return [
    collection !== undefined &&
      collection !== here &&
      `The code uses ${collection}, but this tab shows ${here}.`,
    counts && 'The code only counts these documents.',
    /[dD]elete/.test(method ?? '') && 'Only the filter is opened. Deleting is a separate step.',
    /[rR]eplace|distinct/.test(method ?? '') && 'Only the filter is opened.',
    method?.startsWith('insert') && 'An insert has nothing to open in the builder.',
    update && !filter && "The code has no filter, so the tab's own stays.",
    update &&
      filter &&
      !method &&
      'The code does not say how many documents to update, so it opens as one.',
  ].flatMap((text) => (typeof text === 'string' ? { kind: 'note', text } : []));
}

interface SentQueryProps extends Pick<LiveReading, 'reading' | 'problem' | 'choose'> {
  readonly collection: string;
  readonly waiting: boolean;
  readonly onFix: (fix: NonNullable<CSharpRemark['fix']>) => void;
}

/** What the driver would send, with all that the reading takes for granted. */
export function SentQuery({
  reading,
  problem,
  choose,
  collection,
  waiting,
  onFix,
}: SentQueryProps): ReactNode {
  const shown = problem ? undefined : reading;
  const remarks = shown ? [...shown.remarks, ...listDifferences(shown, collection)] : [];
  const order = Object.keys(ICONS);
  return (
    <>
      {reading && reading.operations.length > 1 && (
        <Select
          aria-label="Operation"
          value={`${reading.operation}`}
          options={reading.operations.map((each, at) => ({
            value: `${at}`,
            label: `${at + 1} of ${reading.operations.length} · ${listingLabel(each)}`,
          }))}
          onChange={(value) => choose({ operation: Number(value) })}
        />
      )}
      {shown ? (
        <CodeView
          boxed
          label="What it sends"
          className={styles.sent}
          text={printValue(operationToBson(shown, shown.collection ?? collection), 'relaxed')}
        />
      ) : (
        <p className={`caption ${styles.waiting}`}>
          {waiting ? <Spinner /> : 'What the driver sends appears here.'}
        </p>
      )}
      {shown && remarks.length + shown.mapping.length > 0 && (
        <section className={styles.remarks} aria-label="Assumptions and hints" tabIndex={0}>
          {remarks
            .toSorted((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))
            .map(({ kind, text, fix }) => {
              const Icon = ICONS[kind];
              return (
                <div key={text} data-kind={kind}>
                  <Icon aria-label={LABELS[kind]} />
                  <p className="grow selectable">{text}</p>
                  {fix && (
                    <Button small onClick={() => onFix(fix)}>
                      Fix the code
                    </Button>
                  )}
                </div>
              );
            })}
          {shown.mapping.length > 0 && (
            <ul className={styles.mapping} aria-label="Properties and their fields">
              {shown.mapping.map(({ property, field, sampled }) => (
                <li key={`${property} ${field}`} className="row">
                  <code>{property}</code>
                  <ArrowRight aria-label="is" />
                  <code className="truncate">{field}</code>
                  {!sampled && <Badge tone="warning">not in the sample</Badge>}
                </li>
              ))}
            </ul>
          )}
        </section>
      )}
    </>
  );
}
