import { call } from '../../state/api';
import { useLoaded } from '../../state/use-request';

const ask = (): Promise<boolean> => call('connections/has-keyring', undefined);

/** Whether secrets can be stored. Undefined until that is known. */
export const useKeyring = (): boolean | undefined => useLoaded(ask).value;
