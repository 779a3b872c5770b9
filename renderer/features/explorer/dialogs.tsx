import { type ReactNode, useCallback, useState } from 'react';
import { encode } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { collectionOptions, NEW_COLLECTION } from '../../../core/writes/collection-form';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import { runCommandJob } from '../../state/jobs';
import {
  announceChange,
  announceRename,
  type DataScope,
  formatNamespace,
} from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { openTab } from '../../state/workspace';
import { showReceipt } from '../../state/writes/receipt';
import { Field, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorNotice } from '../../ui/Feedback';
import { formatBytes, formatCount } from '../../ui/format';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { ConnectionUndoPromise } from '../../widgets/UndoPromise';
import { CollectionChoices } from './CollectionChoices';
import styles from './Explorer.module.css';

interface TargetDialogProps {
  readonly target: Target;
  readonly onClose: () => void;
}

export function CreateDialog({
  scope,
  onClose,
}: {
  readonly scope: DataScope;
  readonly onClose: () => void;
}): ReactNode {
  const [database, setDatabase] = useState(scope.database ?? '');
  const [collection, setCollection] = useState('');
  const [form, setForm] = useState(NEW_COLLECTION);
  const target = {
    connectionId: scope.connectionId,
    database: database.trim(),
    collection: collection.trim(),
  };
  const production = useConnection(scope.connectionId)?.production;
  const isNewDatabase = scope.database === undefined;
  return (
    <ActionDialog
      title={isNewDatabase ? 'New database' : `New collection in ${database}`}
      action="Create"
      mustType={production && target.collection ? target.collection : undefined}
      ready={target.database !== '' && target.collection !== ''}
      onClose={() => onClose()}
      run={async () => {
        await runCommandJob(`Creating ${target.collection}`, target, () =>
          call('collections/create', { ...target, options: encode(collectionOptions(form)) }),
        );
        announceChange(target);
        openTab(target);
      }}
    >
      <TargetLine target={{ ...target, collection: isNewDatabase ? '$server' : '$database' }} />
      {isNewDatabase && (
        <Field label="Database name">
          <TextInput mono value={database} onChange={setDatabase} />
        </Field>
      )}
      <Field
        label="Collection name"
        help={isNewDatabase && 'A database exists once it has a collection.'}
      >
        <TextInput mono value={collection} onChange={setCollection} />
      </Field>
      <CollectionChoices form={form} onChange={setForm} />
    </ActionDialog>
  );
}

export function RenameDialog({ target, onClose }: TargetDialogProps): ReactNode {
  const [name, setName] = useState(target.collection);
  const renamed = { ...target, collection: name.trim() };
  const production = useConnection(target.connectionId)?.production;
  const isReady = renamed.collection !== '' && renamed.collection !== target.collection;
  return (
    <ActionDialog
      title={`Rename ${target.collection}`}
      action="Rename"
      ready={isReady}
      mustType={production && isReady ? target.collection : undefined}
      onClose={() => onClose()}
      run={async () => {
        const receipt = await runCommandJob(`Renaming ${target.collection}`, target, () =>
          call('collections/rename', { ...target, to: renamed.collection }),
        );
        announceRename(target, renamed);
        announceChange(renamed);
        showReceipt(`Renamed ${target.collection} to ${renamed.collection}.`, receipt);
      }}
    >
      <TargetLine target={target} />
      <Field
        label="New name"
        help="Tabs, drafts and saved queries follow it. Views and programs that use the old name will no longer find it."
      >
        <TextInput mono value={name} onChange={setName} />
      </Field>
      <ConnectionUndoPromise connectionId={target.connectionId} />
    </ActionDialog>
  );
}

export function StatsDialog({ target, onClose }: TargetDialogProps): ReactNode {
  const { value, error } = useLoaded(
    useCallback((signal) => call('collections/stats', target, { signal }), [target]),
  );
  const figures = value && {
    Documents: formatCount(value.documents),
    'Average size': formatBytes(value.dataBytes / Math.max(1, value.documents)),
    Data: formatBytes(value.dataBytes),
    'On disk': formatBytes(value.storageBytes),
    Indexes: formatCount(value.indexes),
    'Index size': formatBytes(value.indexBytes),
  };
  return (
    <Dialog title={formatNamespace(target)} onClose={onClose}>
      {error && <ErrorNotice error={error} />}
      {!error && !figures && <EmptyState title="Reading statistics" />}
      <dl className={styles.figures}>
        {Object.entries(figures ?? {}).map(([name, figure]) => (
          <div key={name}>
            <dt className="caption">{name}</dt>
            <dd>{figure}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
