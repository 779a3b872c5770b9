import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { readUriOption, sameName, URI_SECRETS, type UriParts } from '../../../../core/connections';
import { IconButton } from '../../../ui/Button';
import styles from './Form.module.css';
import { type ConnectionFormProps, changeUri, OptionField } from './fields';
import { TLS_OPTIONS } from './TlsPage';

const FIELDS = [
  {
    name: 'readPreference',
    label: 'Read preference',
    choices: {
      '': 'Default (primary)',
      primary: 'Primary',
      primaryPreferred: 'Primary preferred',
      secondary: 'Secondary',
      secondaryPreferred: 'Secondary preferred',
      nearest: 'Nearest',
    },
  },
  { name: 'w', label: 'Write concern', placeholder: 'majority, a number or a tag' },
  {
    name: 'retryWrites',
    label: 'Retryable writes',
    choices: { '': 'Default', true: 'On', false: 'Off' },
  },
  { name: 'connectTimeoutMS', label: 'Connect timeout (ms)', placeholder: '8000', digits: true },
  {
    name: 'serverSelectionTimeoutMS',
    label: 'Server selection timeout (ms)',
    placeholder: '8000',
    digits: true,
  },
  { name: 'socketTimeoutMS', label: 'Socket timeout (ms)', placeholder: 'None', digits: true },
] as const;

const ON_OTHER_PAGES = [
  ...TLS_OPTIONS.filter((name) => name !== 'tlsCRLFile'),
  'replicaSet',
  'directConnection',
  'authMechanism',
  'authMechanismProperties',
  'authSource',
];

const isAmong = (names: readonly string[], name: string): boolean =>
  names.some((other) => sameName(other, name));

export const advancedOptions = ({ options }: UriParts): string[] =>
  [...new Set(options.map(([name]) => name))].filter((name) => !isAmong(ON_OTHER_PAGES, name));

export function OptionsPage(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  const inFields = FIELDS.map(({ name }) => name);
  const others = advancedOptions(parts).filter((name) => !isAmong(inFields, name));
  return (
    <>
      {FIELDS.map((field) => (
        <OptionField key={field.name} form={form} className={styles.third} {...field} />
      ))}
      <p className="caption">
        Any other option that you add to the string goes to the driver as it is.
      </p>
      {others.length > 0 && (
        <ul className={styles.options} aria-label="Other options">
          {others.map((name) => (
            <li key={name} className="row">
              <code className="truncate">
                {name}={isAmong(URI_SECRETS, name) ? '*****' : readUriOption(parts, name)}
              </code>
              <IconButton
                small
                icon={X}
                label={`Remove ${name}`}
                onClick={() => changeUri(form, { [name]: '' })}
              />
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
