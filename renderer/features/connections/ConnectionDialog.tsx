import { type ReactNode, useState } from 'react';
import type { ConnectionSummary, Profile, ServerInfo } from '../../../core/contract';
import { call } from '../../app/api';
import { useAction } from '../../app/use-request';
import { Button } from '../../ui/Button';
import { Checkbox, Field, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { showToast } from '../../ui/overlays';
import { connect, describeServer } from './store';

const NEW_PROFILE: Profile = {
  name: '',
  color: 'none',
  production: false,
  readOnly: false,
  keepsUndo: true,
};

interface ConnectionDialogProps {
  readonly connection?: ConnectionSummary;
  readonly onClose: () => void;
}

export function ConnectionDialog({ connection, onClose }: ConnectionDialogProps): ReactNode {
  const [uri, setUri] = useState(connection?.uri ?? 'mongodb://localhost:27017');
  const [profile, setProfile] = useState<Profile>(connection ?? NEW_PROFILE);
  const [tested, setTested] = useState<ServerInfo>();
  const { start, stop, busy, error } = useAction();
  const id = connection?.id;
  const change = (part: Partial<Profile>): void => setProfile({ ...profile, ...part });

  const test = (): Promise<void> =>
    start(async (signal) => {
      setTested(undefined);
      setTested(await call('connections/test', { id, uri }, { signal }));
    });
  const save = (): Promise<void> =>
    start(async () => {
      const saved = await call('connections/save', { id, uri, profile });
      if (!saved.secretsKept) {
        const hint = 'This computer has no keyring, so Docent asks for it again after a restart.';
        showToast({ tone: 'info', message: 'The password was not stored.', hint });
      }
      connect(saved.id);
      onClose();
    });

  return (
    <Dialog
      title={connection ? `Edit ${connection.name}` : 'New connection'}
      width={560}
      onClose={onClose}
      onSubmit={save}
      footer={
        <>
          <Button busy={busy} onClick={test}>
            Test
          </Button>
          <span className="grow" />
          <Button onClick={() => onClose()}>Cancel</Button>
          <Button type="submit" variant="primary">
            Save and connect
          </Button>
        </>
      }
    >
      <Field
        label="Connection string"
        help={
          connection?.secretNames.length
            ? 'The password is hidden, and kept unless you type a new one.'
            : 'A password in it goes to the system keyring, never to a readable file.'
        }
      >
        <TextInput
          mono
          value={uri}
          onChange={(text) => {
            setUri(text);
            setTested(undefined);
            stop();
          }}
        />
      </Field>
      <Field label="Name">
        <TextInput
          value={profile.name}
          placeholder="Named after its host"
          onChange={(name) => change({ name })}
        />
      </Field>
      <Checkbox checked={profile.production} onChange={(production) => change({ production })}>
        Production
      </Checkbox>
      <Checkbox checked={profile.readOnly} onChange={(readOnly) => change({ readOnly })}>
        Read-only
      </Checkbox>
      <Checkbox checked={profile.keepsUndo} onChange={(keepsUndo) => change({ keepsUndo })}>
        Keep old documents on this computer, so that writes can be undone
      </Checkbox>
      {error && <ErrorNotice error={error} />}
      {tested && !error && <Notice tone="success">Connected to {describeServer(tested)}.</Notice>}
    </Dialog>
  );
}
