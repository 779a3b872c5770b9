import { type ReactNode, useState } from 'react';
import { getTab, updateTab } from '../state/workspace';
import { Field, TextInput } from '../ui/Controls';
import { ActionDialog } from '../widgets/ActionDialog';

export function RenameTab({
  id,
  onClose,
}: {
  readonly id: string;
  readonly onClose: () => void;
}): ReactNode {
  const [title, setTitle] = useState(getTab(id)?.title ?? '');
  return (
    <ActionDialog
      title="Name this tab"
      action="Name it"
      run={async () => updateTab(id, { title: title.trim() || undefined })}
      onClose={() => onClose()}
    >
      <Field
        label="Name"
        help="Leave it empty to show the collection's name. The collection is not renamed."
      >
        <TextInput autoFocus maxLength={80} value={title} onChange={setTitle} />
      </Field>
    </ActionDialog>
  );
}
