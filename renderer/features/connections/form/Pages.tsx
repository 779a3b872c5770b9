import type { ReactNode } from 'react';
import { readMechanism, usesTls } from '../../../../core/connections';
import type { ConnectionDraft } from '../../../../core/connections/draft';
import type { ErrorInfo } from '../../../../core/contract';
import { moveAmongTabs } from '../../../ui/tab-keys';
import styles from './Form.module.css';
import type { ConnectionFormProps } from './fields';
import { GeneralPage } from './GeneralPage';
import { LoginPage } from './LoginPage';
import { advancedOptions, OptionsPage } from './OptionsPage';
import { ServerPage } from './ServerPage';
import { SshPage } from './SshPage';
import { TlsPage } from './TlsPage';

export type ConnectionPageName = 'General' | 'Server' | 'Login' | 'TLS' | 'SSH' | 'Options';

interface Page {
  readonly name: ConnectionPageName;
  readonly Content: (form: ConnectionFormProps) => ReactNode;
  readonly inUse?: (draft: ConnectionDraft) => boolean;
  /**
   * Matches the error codes and the names of missing secrets that the user corrects on this page.
   */
  readonly mends?: RegExp;
}

const PAGES: readonly Page[] = [
  { name: 'General', Content: GeneralPage },
  { name: 'Server', Content: ServerPage, mends: /^(dns|tcp|discovery|server-too-old)/ },
  {
    name: 'Login',
    Content: LoginPage,
    inUse: ({ parts }) => parts.username !== '' || readMechanism(parts) !== '',
    mends: /^(login|rights|password|aws)/,
  },
  { name: 'TLS', Content: TlsPage, inUse: ({ parts }) => usesTls(parts), mends: /^tls/ },
  {
    name: 'SSH',
    Content: SshPage,
    inUse: ({ ssh }) => ssh !== undefined,
    mends: /^(ssh|host-key)/,
  },
  {
    name: 'Options',
    Content: OptionsPage,
    inUse: ({ parts }) => advancedOptions(parts).length > 0,
  },
];

export const pageFor = ({ code, secret }: ErrorInfo): ConnectionPageName | undefined =>
  PAGES.find(({ mends }) => code !== 'login-cancelled' && mends?.test(secret ?? code))?.name;

interface PagesProps extends ConnectionFormProps {
  readonly page: ConnectionPageName;
  readonly onPage: (page: ConnectionPageName) => void;
}

export function Pages({ page, onPage, ...form }: PagesProps): ReactNode {
  const { Content = GeneralPage } = PAGES.find(({ name }) => name === page) ?? {};
  // A change in the form would overwrite text that it could not read.
  const blocked = form.draft.unread && form.draft.text.trim() !== '' && page !== 'General';
  return (
    <>
      <div
        role="tablist"
        aria-label="Connection settings"
        className={styles.tabs}
        onKeyDown={moveAmongTabs}
      >
        {PAGES.map(({ name, inUse }) => (
          <button
            key={name}
            type="button"
            role="tab"
            aria-selected={name === page}
            tabIndex={name === page ? 0 : -1}
            onClick={() => onPage(name)}
          >
            {name}
            {inUse?.(form.draft) && <span className={styles.inUse} title="In use" aria-hidden />}
          </button>
        ))}
      </div>
      <fieldset aria-label={page} className={styles.page} disabled={blocked}>
        <Content {...form} />
      </fieldset>
    </>
  );
}
