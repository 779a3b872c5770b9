import type { ReactNode } from 'react';
import { readUriOption } from '../../../../core/connections';
import { Field, TextInput } from '../../../ui/Controls';
import styles from './Form.module.css';
import { CheckboxWithHelp, type ConnectionFormProps, changeUri, OptionField } from './fields';

export function ServerPage(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  const setSrv = (srv: boolean): void => {
    const hosts = srv
      ? parts.hosts.slice(0, 1).map((host) => host.replace(/:\d*$/, ''))
      : parts.hosts;
    changeUri(form, srv ? { directConnection: '' } : {}, { srv, hosts });
  };
  return (
    <>
      <Field label={parts.srv ? 'Host' : 'Hosts'}>
        <TextInput
          value={parts.hosts.join()}
          placeholder={parts.srv ? 'cluster.example.net' : 'db1:27017,db2:27017'}
          onChange={(text) => changeUri(form, {}, { hosts: text.split(',') })}
        />
      </Field>
      <OptionField
        form={form}
        name="replicaSet"
        label="Replica set"
        placeholder="Detected automatically"
        className={styles.half}
      />
      <Field label="Default database" className={styles.half}>
        <TextInput
          value={parts.database}
          onChange={(database) => changeUri(form, {}, { database })}
        />
      </Field>
      <CheckboxWithHelp
        label="SRV"
        help="DNS lists the servers, as it does for Atlas."
        checked={parts.srv}
        onChange={setSrv}
      />
      <CheckboxWithHelp
        label="Direct connection"
        help="Uses this one host, and not the members that it names."
        checked={readUriOption(parts, 'directConnection') === 'true'}
        disabled={parts.srv}
        onChange={(direct) => changeUri(form, { directConnection: direct ? 'true' : '' })}
      />
    </>
  );
}
