import { type ReactNode, useState } from 'react';
import { applyFix } from '../../../core/connections';
import {
  type ConnectionDraft,
  createConnectionDraft,
  draftToCandidate,
  findUriProblem,
  withMasks,
  withParts,
} from '../../../core/connections/draft';
import type { ConnectionSummary, ErrorInfo, Profile, ServerInfo } from '../../../core/contract';
import { call, errorInfo } from '../../state/api';
import { describeServer, useConnection } from '../../state/connections';
import type { SharedDialogProps } from '../../state/screens';
import { announceChange } from '../../state/target';
import { useAction } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { showToast } from '../../ui/overlays';
import { Fingerprint } from './Fingerprint';
import { checkDraft } from './form/check';
import styles from './form/Form.module.css';
import { type ConnectionPageName, Pages, pageFor } from './form/Pages';
import { UriField } from './form/UriField';

const NEW_PROFILE: Profile = {
  name: '',
  color: 'none',
  production: false,
  readOnly: false,
  keepsUndo: true,
};

type Goal = 'test' | 'connect';

export function ConnectionDialog({
  connection,
  onClose,
}: SharedDialogProps<'editConnection'>): ReactNode {
  const [profile, setProfile] = useState<Profile>(connection ?? NEW_PROFILE);
  const form = useConnectionForm(connection, profile, onClose);
  const { draft, change, goal, attempt, busy, error, tested } = form;
  const unusable = findUriProblem(draft.text) !== undefined;

  return (
    <Dialog
      title={connection ? `Edit ${connection.name}` : 'New connection'}
      width={660}
      onClose={onClose}
      onSubmit={() => unusable || busy || attempt('connect')}
      footer={
        <div className={styles.footer}>
          {error && (
            <AttemptFailure
              failure={error}
              draft={draft}
              onRetry={(next, before) => attempt(goal, next, before)}
            />
          )}
          {tested && <Notice tone="success">Connected to {describeServer(tested)}.</Notice>}
          <div className={styles.buttons}>
            <Button
              busy={busy && goal === 'test'}
              disabled={unusable}
              onClick={() => attempt('test')}
            >
              Test
            </Button>
            <span className="grow" />
            <Button onClick={() => onClose()}>{form.wasSaved ? 'Connect later' : 'Cancel'}</Button>
            <Button
              type="submit"
              variant="primary"
              busy={busy && goal === 'connect'}
              disabled={unusable}
            >
              Save and connect
            </Button>
          </div>
        </div>
      }
    >
      <UriField draft={draft} onChange={change} onLeave={form.maskSecrets} />
      <Pages
        page={form.page}
        onPage={form.setPage}
        draft={draft}
        onChange={change}
        saved={form.stored}
        busy={busy}
        profile={profile}
        onProfile={(part) => setProfile({ ...profile, ...part })}
      />
    </Dialog>
  );
}

interface AttemptFailureProps {
  readonly failure: ErrorInfo;
  readonly draft: ConnectionDraft;
  readonly onRetry: (draft: ConnectionDraft, before?: () => Promise<unknown>) => void;
}

/** Why a test or a connection failed, with a button if Docent knows the remedy. */
function AttemptFailure({ failure, draft, onRetry }: AttemptFailureProps): ReactNode {
  const { hostKey, fix, message, hint } = failure;
  if (!hostKey) {
    const fixed = fix && withParts(draft, applyFix(draft.parts, fix));
    const action = fixed && (
      <Button small onClick={() => onRetry(fixed)}>
        {fix.label}
      </Button>
    );
    return <ErrorNotice error={failure} actions={action} />;
  }
  const trust = (
    <Button small onClick={() => onRetry(draft, () => call('host-keys/trust', hostKey))}>
      Trust this key
    </Button>
  );
  return (
    <Notice tone="warning" hint={hint} actions={trust}>
      {message}
      <Fingerprint hostKey={hostKey} />
    </Notice>
  );
}

interface ConnectionFormState {
  readonly draft: ConnectionDraft;
  readonly change: (draft: ConnectionDraft) => void;
  readonly maskSecrets: () => void;
  readonly page: ConnectionPageName;
  readonly setPage: (page: ConnectionPageName) => void;
  readonly stored: ConnectionSummary | undefined;
  readonly wasSaved: boolean;
  readonly goal: Goal;
  readonly attempt: (
    goal: Goal,
    draft?: ConnectionDraft,
    before?: () => Promise<unknown>,
  ) => Promise<void>;
  readonly busy: boolean;
  readonly error: ErrorInfo | undefined;
  readonly tested: ServerInfo | undefined;
}

/** What is typed in the dialog, and how the last attempt to test or connect went. */
function useConnectionForm(
  connection: ConnectionSummary | undefined,
  profile: Profile,
  onClose: () => void,
): ConnectionFormState {
  const [id, setId] = useState(connection?.id);
  const [wasSaved, setWasSaved] = useState(false);
  const [draft, setDraft] = useState(() =>
    connection
      ? createConnectionDraft(connection.uri, connection.ssh, connection.secretNames)
      : createConnectionDraft('mongodb://localhost:27017'),
  );

  const [page, setPage] = useState<ConnectionPageName>('General');
  const [goal, setGoal] = useState<Goal>('test');
  const [tested, setTested] = useState<ServerInfo>();
  const { start, stop, busy, error } = useAction();
  const stored = useConnection(id);

  const saveAndConnect = async (from: ConnectionDraft, signal: AbortSignal): Promise<void> => {
    const saved = await call('connections/save', { id, ...draftToCandidate(from), profile });
    setId(saved.id);
    setWasSaved(true);
    // The connection may now point at another server, so its tabs have to reload their rows.
    if (id && saved.closed) announceChange({ connectionId: id });
    await call('connections/open', { connectionId: saved.id });
    if (!saved.secretsKept) {
      const hint = 'This computer has no keyring, so Docent asks for it again after a restart.';
      showToast({ tone: 'info', message: 'The password was not stored.', hint });
    }
    if (!signal.aborted) onClose();
  };
  const attempt = (next: Goal, from = draft, before?: () => Promise<unknown>): Promise<void> =>
    start(async (signal) => {
      setDraft(withMasks(from));
      setGoal(next);
      setTested(undefined);
      try {
        await before?.();
        checkDraft(from, stored);
        if (next === 'connect') await saveAndConnect(from, signal);
        else
          setTested(await call('connections/test', { id, ...draftToCandidate(from) }, { signal }));
      } catch (failure) {
        if (!signal.aborted) setPage((current) => pageFor(errorInfo(failure)) ?? current);
        throw failure;
      }
    });
  const change = (next: ConnectionDraft): void => {
    setDraft(next);
    setTested(undefined);
    stop();
  };
  const maskSecrets = (): void => setDraft(withMasks);
  return {
    draft,
    change,
    maskSecrets,
    page,
    setPage,
    stored,
    wasSaved,
    goal,
    attempt,
    busy,
    error,
    tested,
  };
}
