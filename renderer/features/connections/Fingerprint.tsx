import type { ReactNode } from 'react';
import type { HostKey } from '../../../core/contract';

export function Fingerprint({ hostKey }: { readonly hostKey: HostKey }): ReactNode {
  return (
    <code className="selectable" style={{ display: 'block', overflowWrap: 'anywhere' }}>
      {hostKey.algorithm} {hostKey.fingerprint}
    </code>
  );
}
