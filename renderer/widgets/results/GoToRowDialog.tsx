import { type ReactNode, useState } from 'react';
import type { ResultSet } from '../../state/result-set';
import { Button } from '../../ui/Button';
import { Field, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { focusNextRows } from '../../ui/focus-request';
import { plural } from '../../ui/format';
import { goToRow } from './go-to-row';

interface GoToRowProps {
  readonly results: ResultSet;
  readonly onClose: () => void;
}

export function GoToRowDialog({ results, onClose }: GoToRowProps): ReactNode {
  const [text, setText] = useState('');
  // People copy numbers from the status bar, with their separators.
  const digits = text.replace(/[\s,._']/g, '');
  const isValid = /^0*[1-9]\d*$/.test(digits);
  const { complete, total, length } = results;
  const size = `${complete || total?.estimated === false ? '' : total ? 'about ' : 'at least '}${plural(length, 'row')}`;
  const submit = (): void => {
    if (!isValid) return;
    onClose();
    focusNextRows();
    goToRow(results, Number(digits) - 1);
  };
  return (
    <Dialog
      title="Go to row"
      width={340}
      onClose={onClose}
      onSubmit={submit}
      footer={
        <Button type="submit" variant="primary" disabled={!isValid}>
          Go
        </Button>
      }
    >
      <Field
        label="Row number"
        help={text && !isValid ? 'Enter a whole number from 1 up.' : `The result has ${size}.`}
      >
        <TextInput mono autoFocus inputMode="numeric" value={text} onChange={setText} />
      </Field>
    </Dialog>
  );
}
