import type { csharpRequests } from '../../core/contract/csharp';
import type { Handlers, Services } from './types';

export function csharpHandlers({
  desktop,
  storage: { csharp },
}: Services): Handlers<keyof typeof csharpRequests> {
  return {
    'csharp/project': async (_, { signal }) => {
      const { folder } = csharp.value;
      if (folder === undefined) return undefined;
      // Loaded on first use, since it brings the tables of every code page.
      const { readCSharpProject } = await import('../storage/csharp-project');
      return readCSharpProject(folder, signal);
    },
    'csharp/choose-project': async () => {
      const [folder] = await desktop.chooseFiles('project');
      if (folder !== undefined) await csharp.setOrKeep({ folder });
      return folder !== undefined;
    },
    'csharp/forget-project': () => csharp.setOrKeep({}),
  };
}
