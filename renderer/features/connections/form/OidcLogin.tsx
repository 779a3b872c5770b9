import type { ReactNode } from 'react';
import { DEFAULT_REDIRECT_URI, readProperty } from '../../../../core/connections';
import styles from './Form.module.css';
import {
  CheckboxWithHelp,
  type ConnectionFormProps,
  changeProperty,
  PropertyField,
  UserField,
} from './fields';

export function OidcLogin(form: ConnectionFormProps): ReactNode {
  return (
    <>
      <UserField
        form={form}
        label="User"
        placeholder="If the server has several providers"
        className={styles.half}
      />
      <PropertyField
        form={form}
        name="OIDC_REDIRECT_URI"
        label="Redirect address"
        placeholder={DEFAULT_REDIRECT_URI}
      />
      <CheckboxWithHelp
        label="Send the ID token"
        help="For providers whose access tokens MongoDB cannot read."
        checked={readProperty(form.draft.parts, 'OIDC_ID_TOKEN') === 'true'}
        onChange={(on) => changeProperty(form, 'OIDC_ID_TOKEN', on ? 'true' : '')}
      />
      <p className="caption">
        You log in through your browser. Docent forgets the tokens when the connection closes.
      </p>
    </>
  );
}
