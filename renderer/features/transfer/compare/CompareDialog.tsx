import { ArrowLeft, ArrowRight, GitCompareArrows } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { doc, encode } from '../../../../core/bson';
import type { CompareInput, SyncChoice } from '../../../../core/contract';
import { parseDocument } from '../../../../core/syntax';
import type { ComparedSide } from '../../../../core/transfer';
import type { DatabaseScope, SharedDialogProps } from '../../../state/screens';
import { Button } from '../../../ui/Button';
import { Field, TextInput } from '../../../ui/Controls';
import { Dialog } from '../../../ui/Dialog';
import { EmptyState, ErrorState } from '../../../ui/Feedback';
import { formatCount, plural } from '../../../ui/format';
import { openDialog } from '../../../ui/overlays';
import { PlaceFields, useIsOpen } from '../PlaceFields';
import shared from '../Transfer.module.css';
import { splitFieldList } from '../use-load-destination';
import styles from './Compare.module.css';
import { ComparisonView } from './ComparisonView';
import { SyncDialog } from './SyncDialog';
import { chooseWhole, countChosen, countDifferences } from './selection';
import { type ComparisonRun, useComparison } from './use-comparison';

interface CompareForm extends Readonly<Record<ComparedSide, DatabaseScope>> {
  readonly key: string;
  readonly filter: string;
  readonly ignored: string;
}

function toInput({ left, right, key, filter, ignored }: CompareForm): CompareInput {
  const side = (place: DatabaseScope): DatabaseScope => ({
    ...place,
    collection: place.collection || undefined,
  });
  return {
    left: side(left),
    right: side(right),
    key: splitFieldList(key),
    filter: encode(filter.trim() === '' ? doc({}) : parseDocument(filter)),
    ignored: splitFieldList(ignored),
  };
}

/** Documents that are matched by another key seldom share their `_id`. */
function withKey(form: CompareForm, key: string): CompareForm {
  const [wasById, isById] = [form.key, key].map((text) => text.trim() === '_id');
  const isUntouched = form.ignored === (wasById ? '' : '_id');
  return { ...form, key, ignored: isUntouched ? (isById ? '' : '_id') : form.ignored };
}

function Waiting({ comparing }: { readonly comparing: ComparisonRun }): ReactNode {
  const { busy, error, progress, stop } = comparing;
  if (error) return <ErrorState error={error} />;
  if (!busy)
    return (
      <EmptyState
        icon={GitCompareArrows}
        title="Choose the two sides"
        detail="Leave both collections empty to compare whole databases. Comparing only reads."
      />
    );
  return (
    <EmptyState
      title={`Comparing ${progress.message ?? ''}`.trim()}
      detail={`${plural(progress.done ?? 0, 'document')} read`}
    >
      <Button small onClick={stop}>
        Stop
      </Button>
    </EmptyState>
  );
}

export function CompareDialog({ scope, onClose }: SharedDialogProps<'compare'>): ReactNode {
  const { connectionId, database, collection } = scope;
  const left = { connectionId, database, collection };
  const [form, setForm] = useState<CompareForm>({
    left,
    right: { ...left, database: '' },
    key: '_id',
    filter: '',
    ignored: '',
  });
  const comparing = useComparison();
  const { result } = comparing;
  const [chosen, setChosen] = useState<{ id: string; choices: SyncChoice[] }>();
  const pairs = result?.pairs ?? [];
  const choices =
    chosen && chosen.id === result?.id
      ? chosen.choices
      : pairs.map((_, at) => chooseWhole(at, true));
  const counts = choices.map((choice, at) => (pairs[at] ? countChosen(pairs[at], choice) : 0));
  const selected = counts.reduce((sum, count) => sum + count, 0);
  const total = pairs.reduce((sum, pair) => sum + countDifferences(pair), 0);
  const areOpen = [useIsOpen(form.left.connectionId), useIsOpen(form.right.connectionId)].every(
    Boolean,
  );
  const isReady =
    areOpen &&
    form.left.database !== '' &&
    form.right.database !== '' &&
    splitFieldList(form.key).length > 0;

  const askToSync = (into: ComparedSide): void => {
    if (!result) return;
    const place = result.input[into];
    const target = { ...place, collection: place.collection ?? '*' };
    const input = {
      connectionId: place.connectionId,
      comparison: result.id,
      into,
      chosen: choices.filter((_, at) => counts[at]),
    };
    void openDialog((close) => <SyncDialog input={input} target={target} onClose={close} />);
  };
  // A result belongs to the form as it was, and must not be synced under other names.
  const change = (changed: CompareForm): void => {
    setForm(changed);
    comparing.clear();
  };
  const footer = (
    <>
      <span className="grow caption" role="status">
        {!areOpen && 'A connection is not open.'}
        {result &&
          (total > 0
            ? `${formatCount(selected)} of ${plural(total, 'difference')} chosen`
            : 'Nothing to sync')}
      </span>
      <Button icon={ArrowLeft} disabled={selected === 0} onClick={() => askToSync('left')}>
        Sync to the left…
      </Button>
      <Button icon={ArrowRight} disabled={selected === 0} onClick={() => askToSync('right')}>
        Sync to the right…
      </Button>
    </>
  );
  return (
    <Dialog
      title="Compare"
      width={1180}
      onClose={onClose}
      onSubmit={() => isReady && comparing.run(() => toInput(form))}
      footer={footer}
    >
      <div className={`stack ${shared.form}`}>
        <div className={styles.sides}>
          {(['left', 'right'] as const).map((side) => {
            const word = side === 'left' ? 'Left' : 'Right';
            return (
              <div key={side} className={styles.side}>
                <PlaceFields
                  place={form[side]}
                  labels={[`${word} connection`, `${word} database`, `${word} collection`]}
                  placeholder="All"
                  focus={side === 'right' ? 'database' : undefined}
                  onChange={(place) => change({ ...form, [side]: place })}
                />
              </div>
            );
          })}
        </div>
        <div className={styles.rules}>
          <Field label="Key fields">
            <TextInput
              mono
              placeholder="sku, address.zip"
              value={form.key}
              onChange={(key) => change(withKey(form, key))}
            />
          </Field>
          <Field label="Only documents that match">
            <TextInput
              mono
              placeholder='{ status: "open" }'
              value={form.filter}
              onChange={(filter) => change({ ...form, filter })}
            />
          </Field>
          <Field label="Fields to ignore">
            <TextInput
              mono
              placeholder="updatedAt, items.price"
              value={form.ignored}
              onChange={(ignored) => change({ ...form, ignored })}
            />
          </Field>
          <Button type="submit" variant="primary" disabled={!isReady}>
            Compare
          </Button>
        </div>
        <div className={`${shared.preview} ${styles.result}`}>
          {result ? (
            <ComparisonView
              key={result.id}
              comparison={result}
              isWholeDatabase={result.input.left.collection === undefined}
              choices={choices}
              onChoose={(changed) => setChosen({ id: result.id, choices: changed })}
            />
          ) : (
            <Waiting comparing={comparing} />
          )}
        </div>
      </div>
    </Dialog>
  );
}
