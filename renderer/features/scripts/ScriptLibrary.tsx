import { Bookmark, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { StoredScript } from '../../../core/contract';
import { storeScript, useScripts } from '../../state/scripts';
import { closeTabs, openScriptTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { formatAge } from '../../ui/format';
import { NameForm } from '../../ui/NameForm';
import { showToast } from '../../ui/overlays';
import { Popover } from '../../ui/Popover';
import styles from './Scripts.module.css';

function forget(script: StoredScript): void {
  closeTabs(({ id }) => id === script.id);
  storeScript({ ...script, name: undefined, text: '' });
  showToast({
    tone: 'info',
    message: `Deleted ${script.name ?? 'the draft'}.`,
    action: { label: 'Bring it back', run: () => storeScript(script) },
  });
}

function ScriptList({
  current,
  onDone,
}: {
  readonly current: StoredScript;
  onDone(): void;
}): ReactNode {
  const [name, setName] = useState('');
  const kept = Object.values(useScripts().scripts)
    .filter((script) => script !== undefined)
    .filter(
      (script) =>
        script.connectionId === current.connectionId && (script.name || script.text.trim()),
    )
    .sort((a, b) => Number(!a.name) - Number(!b.name) || b.changedAt - a.changedAt);
  return (
    <>
      <ul aria-label="Scripts of this connection" className={styles.library}>
        {kept.map((script) => (
          <li key={script.id} className="row">
            <button
              type="button"
              className="row grow"
              aria-current={script.id === current.id}
              onClick={() => {
                openScriptTab(script.id, {
                  connectionId: script.connectionId,
                  database: script.database,
                });
                onDone();
              }}
            >
              <span className="heading truncate">{script.name ?? 'Draft'}</span>
              <code className="muted truncate grow">
                {script.text.slice(0, 200).replace(/\s+/g, ' ')}
              </code>
              <span className="caption">{formatAge(script.changedAt)}</span>
            </button>
            <IconButton
              small
              icon={X}
              label={`Delete ${script.name ?? 'this draft'}`}
              onClick={() => forget(script)}
            />
          </li>
        ))}
      </ul>
      <NameForm
        label="Script name"
        placeholder={current.name ? `A new name for ${current.name}` : 'A name for this script'}
        className={styles.naming}
        name={name}
        onName={setName}
        onSubmit={() => storeScript({ ...current, name: name.trim() })}
      >
        <Button type="submit" disabled={name.trim() === ''}>
          {current.name ? 'Rename' : 'Name it'}
        </Button>
      </NameForm>
    </>
  );
}

/** The named scripts and the drafts of one connection. */
export function ScriptLibrary({ current }: { readonly current: StoredScript }): ReactNode {
  const trigger = (
    <Button variant="quiet" icon={Bookmark}>
      My scripts
    </Button>
  );
  return (
    <Popover label="My scripts" width={520} trigger={trigger}>
      {(close) => <ScriptList current={current} onDone={close} />}
    </Popover>
  );
}
