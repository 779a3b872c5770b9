import { Eye } from 'lucide-react';
import {
  type BsonValue,
  decodeStoredRaw,
  type Path,
  rawDocument,
  rawGet,
} from '../../../../core/bson';
import { MEANING_KINDS, meaningPath, type ValueMeaning } from '../../../../core/meanings/meaning';
import { suggestMeaning } from '../../../../core/meanings/suggest';
import { reportError } from '../../../state/api';
import { setMeaning } from '../../../state/meanings/store';
import type { QueryRun } from '../../../state/tab/run-store';
import { onDemand } from '../../../ui/on-demand';
import { type MenuEntry, openDialog } from '../../../ui/overlays';

const MeaningDialog = onDemand(async () => (await import('./MeaningDialog')).MeaningDialog);

const MOST_ROWS = 100;

function sampleColumn({ results }: QueryRun, path: Path): BsonValue[] {
  const [rows = []] = results.heldPages();
  return rows
    .slice(0, MOST_ROWS)
    .flatMap((row) => rawGet(rawDocument(row), path) ?? [])
    .map(decodeStoredRaw);
}

/** A column menu's entries for the form in which the field is shown. */
export function meaningEntries(
  tabId: string,
  run: QueryRun,
  path: Path,
  current: ValueMeaning | undefined,
): MenuEntry[] {
  const { target } = run;
  const field = meaningPath(path);
  const values = sampleColumn(run, path);
  const suggested = suggestMeaning(field.split('.').at(-1) ?? '', values);
  const choose = (meaning: ValueMeaning | undefined): void =>
    void setMeaning(target, field, meaning).catch(reportError);
  const open = (): void =>
    void openDialog((close) => (
      <MeaningDialog
        tabId={tabId}
        target={target}
        path={field}
        values={values}
        current={current}
        suggested={suggested}
        onClose={close}
      />
    ));
  // Only a date is sure enough to be taken without a look at the preview.
  const date =
    suggested?.kind !== 'encrypted' &&
    suggested &&
    MEANING_KINDS[suggested.kind].isDate &&
    suggested;
  return [
    !current && date && { label: 'Show as a date', keys: 'suggested', run: () => choose(date) },
    current && { label: 'Show as stored', run: () => choose(undefined) },
    {
      label: !current && suggested?.kind === 'encrypted' ? 'Show decrypted…' : 'Show as…',
      icon: Eye,
      run: open,
    },
  ];
}
