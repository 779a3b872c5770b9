import { type ReactNode, useCallback, useId } from 'react';
import { call } from '../../state/api';
import { connectOrAsk } from '../../state/connection-actions';
import { useConnection, useConnections } from '../../state/connections';
import type { DatabaseScope } from '../../state/screens';
import { useLoaded } from '../../state/use-request';
import { Field, TextInput } from '../../ui/Controls';
import { SelectField } from './SelectField';

const TYPING_DELAY_MS = 200;

export const useIsOpen = (connectionId: string): boolean =>
  useConnection(connectionId)?.state.status === 'open';

interface NameFieldProps {
  readonly label: string;
  readonly value: string;
  readonly offered: readonly string[] | undefined;
  readonly placeholder?: string;
  readonly autoFocus?: boolean;
  readonly onChange: (name: string) => void;
}

function NameField({ label, offered, ...input }: NameFieldProps): ReactNode {
  const list = useId();
  return (
    <>
      <Field label={label}>
        <TextInput mono list={list} {...input} />
      </Field>
      <datalist id={list}>
        {offered?.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </>
  );
}

interface PlaceFieldsProps<Place extends DatabaseScope> {
  readonly place: Place;
  /** The labels of the fields. Without one for the collection, there is no such field. */
  readonly labels: readonly [connection: string, database: string, collection?: string];
  /** What an empty collection field means. */
  readonly placeholder?: string;
  readonly focus?: 'database' | 'collection';
  readonly onChange: (place: Place) => void;
}

/** Chooses a connection, a database and perhaps a collection. The names need not exist yet. */
export function PlaceFields<Place extends DatabaseScope>(
  props: PlaceFieldsProps<Place>,
): ReactNode {
  const { place, labels, placeholder, focus, onChange } = props;
  const { connectionId, database, collection = '' } = place;
  const [connectionLabel, databaseLabel, collectionLabel] = labels;
  const connections = useConnections().all;
  const isOpen = useIsOpen(connectionId);
  const databases = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<string[]> =>
        isOpen ? call('databases/list', { connectionId }, { signal }) : [],
      [connectionId, isOpen],
    ),
  ).value;
  const isListed = isOpen && collectionLabel !== undefined && databases?.includes(database);
  const collections = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<string[]> => {
        const found = isListed
          ? await call('collections/list', { connectionId, database }, { signal })
          : [];
        return found.map(({ name }) => name);
      },
      [connectionId, database, isListed],
    ),
    TYPING_DELAY_MS,
  ).value;
  const chooseConnection = (id: string): void => {
    const connection = connections.find((other) => other.id === id);
    if (connection && connection.state.status !== 'open') void connectOrAsk(connection);
    onChange({ ...place, connectionId: id });
  };
  return (
    <>
      <SelectField
        label={connectionLabel}
        labels={Object.fromEntries(connections.map(({ id, name }) => [id, name]))}
        value={connectionId}
        onChange={chooseConnection}
      />
      <NameField
        label={databaseLabel}
        value={database}
        offered={databases}
        autoFocus={focus === 'database'}
        onChange={(name) => onChange({ ...place, database: name })}
      />
      {collectionLabel && (
        <NameField
          label={collectionLabel}
          value={collection}
          offered={collections}
          placeholder={placeholder}
          autoFocus={focus === 'collection'}
          onChange={(name) => onChange({ ...place, collection: name })}
        />
      )}
    </>
  );
}
