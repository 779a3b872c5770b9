import { type ReactNode, useState } from 'react';
import type { SharedDialogProps } from '../../../state/screens';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { ListedCollections } from './CollectionTable';
import { RestoreForm } from './RestoreForm';
import { useCollections } from './use-collections';

export function CopyDatabaseDialog({
  scope,
  onClose,
}: SharedDialogProps<'copyDatabase'>): ReactNode {
  const { connectionId, database } = scope;
  const [to, setTo] = useState({ connectionId, database: `${database}_copy` });
  const collections = useCollections(scope);
  return (
    <RestoreForm
      title={`Copy ${database}`}
      verb="Copy"
      from={{ connectionId, database }}
      collections={collections.value}
      to={to}
      onMove={setTo}
      header={<TargetLine target={{ connectionId, database, collection: '*' }} />}
      placeholder={<ListedCollections listing={collections}>{() => null}</ListedCollections>}
      onClose={onClose}
    />
  );
}
