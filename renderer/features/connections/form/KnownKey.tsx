import { type ReactNode, useCallback } from 'react';
import { call } from '../../../state/api';
import { useLoaded } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { confirmAction } from '../../../widgets/confirm';
import { Fingerprint } from '../Fingerprint';

export function KnownKey({ address }: { readonly address: string }): ReactNode {
  const { value: hostKey, reload } = useLoaded(
    useCallback(() => call('host-keys/get', { address }), [address]),
  );
  if (!hostKey) return null;
  const forget = (): Promise<void> =>
    confirmAction({
      title: `Forget the key of ${address}?`,
      action: 'Forget',
      danger: true,
      children: (
        <p>
          Do this only if you know why the key has changed. Docent then shows the new key for you to
          confirm.
        </p>
      ),
      run: () => call('host-keys/forget', { address }),
    }).then(reload);
  return (
    <div className="row caption">
      <div className="grow">
        Confirmed host key of {address}
        <Fingerprint hostKey={hostKey} />
      </div>
      <Button onClick={forget}>Forget…</Button>
    </div>
  );
}
