import { FlaskConical, Plug } from 'lucide-react';
import type { ReactNode } from 'react';
import { editConnection, openSample } from '../state/connection-actions';
import { useConnections } from '../state/connections';
import { formatKeys } from '../ui/format';
import icon from './icon.svg';
import styles from './Welcome.module.css';

export function Welcome(): ReactNode {
  const connected = useConnections(({ all }) => all.some(({ state }) => state.status === 'open'));
  return (
    <div className={styles.welcome}>
      <img src={icon} alt="" width={56} height={56} />
      <h1>Docent</h1>
      <p className="muted">
        {connected
          ? 'Choose a collection on the left.'
          : 'Browse, query and edit MongoDB, exact to the byte.'}
      </p>
      <div className={styles.choices}>
        <button type="button" onClick={openSample}>
          <FlaskConical />
          <strong>Open the sample database</strong>
          <span className="caption">
            A private MongoDB on this computer, with data to try things on.
          </span>
        </button>
        <button type="button" onClick={() => editConnection()}>
          <Plug />
          <strong>Connect to a server</strong>
          <span className="caption">Paste a connection string. Several can be open at once.</span>
        </button>
      </div>
      <p className="caption">
        {formatKeys('CmdOrCtrl+K')} reaches every command and collection. F1 lists the shortcuts.
      </p>
    </div>
  );
}
