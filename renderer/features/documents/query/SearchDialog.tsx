import { type ReactNode, useCallback, useMemo, useState } from 'react';
import type { DottedPath } from '../../../../core/bson';
import type { Target } from '../../../../core/contract';
import { searchAllFields } from '../../../../core/query/search';
import { loadFields } from '../../../state/fields/sampled-fields';
import { useSettings } from '../../../state/settings';
import { setFilter } from '../../../state/tab/query';
import { runQuery } from '../../../state/tab/query-runs';
import { useLoaded } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { Field, TextInput } from '../../../ui/Controls';
import { Dialog } from '../../../ui/Dialog';
import { Notice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { CodeView } from '../../../widgets/code/Code';

interface SearchDialogProps {
  readonly tabId: string;
  readonly target: Target;
  readonly initialText: string;
  readonly onClose: () => void;
}

export function SearchDialog({
  tabId,
  target,
  initialText,
  onClose,
}: SearchDialogProps): ReactNode {
  const [text, setText] = useState(initialText);
  const display = useSettings();
  const { value: fields } = useLoaded(useCallback(() => loadFields(target), [target]));
  const { filter, covered, skipped } = useMemo(
    () => searchAllFields(text, fields ?? [], display),
    [text, fields, display],
  );
  const search = (): void => {
    if (!filter) return;
    onClose();
    setFilter(tabId, filter);
    runQuery(tabId);
  };
  return (
    <Dialog
      title="Search all fields"
      width={540}
      onClose={onClose}
      onSubmit={search}
      footer={
        <>
          <span className="caption grow">This may read the whole collection.</span>
          <Button type="submit" variant="primary" disabled={!filter}>
            Search
          </Button>
        </>
      }
    >
      <Field
        label="Value"
        help="Text is found anywhere in a string, in any letter case. A number, date or id must be equal."
      >
        <TextInput autoFocus value={text} onChange={setText} />
      </Field>
      {fields && text.trim() !== '' && (
        <>
          {!filter && <Notice tone="warning">No sampled field can hold this value.</Notice>}
          <FieldNames title={`Searches ${plural(covered.length, 'field')}`} paths={covered} />
          <FieldNames
            title={`Leaves out ${plural(skipped.length, 'field')} of other types`}
            paths={skipped}
          />
          <p className="caption">
            The fields come from a sample, so a rare field may be missing from both lists.
          </p>
        </>
      )}
    </Dialog>
  );
}

function FieldNames({
  title,
  paths,
}: {
  readonly title: string;
  readonly paths: readonly DottedPath[];
}): ReactNode {
  return (
    paths.length > 0 && (
      <div className="stack" style={{ gap: 4 }}>
        <h3 className="heading">{title}</h3>
        <CodeView boxed label={title} text={paths.join(', ')} />
      </div>
    )
  );
}
