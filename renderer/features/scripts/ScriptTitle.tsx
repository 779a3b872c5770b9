import { SquareTerminal } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { loadScripts, useScripts } from '../../state/scripts';

/** What the tab strip shows for a script. */
export function ScriptTitle({ id }: { readonly id: string }): ReactNode {
  useEffect(loadScripts, []);
  const name = useScripts(({ scripts }) => scripts[id]?.name);
  return (
    <>
      <SquareTerminal />
      <span className="truncate">{name ?? 'Script'}</span>
    </>
  );
}
