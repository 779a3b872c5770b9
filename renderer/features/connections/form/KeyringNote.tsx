import type { ReactNode } from 'react';
import { useKeyring } from '../use-keyring';

export function KeyringNote({ secrets }: { readonly secrets: string }): ReactNode {
  const hasKeyring = useKeyring();
  if (hasKeyring === undefined) return null;
  return (
    <p className="caption">
      {hasKeyring
        ? `${secrets} go to the system keyring, never to a readable file.`
        : `This computer has no keyring, so ${secrets.toLowerCase()} are kept only until Docent closes.`}
    </p>
  );
}
