import { doc } from '../../core/bson';
import type { overviewRequests } from '../../core/contract/overview';
import { describeRejection } from '../connections/errors';
import { collectionStats } from '../reads/catalog';
import { decodeStages } from '../reads/driver-options';
import { askEach } from '../reads/references/look-up';
import { namingRight } from '../reads/server/needed-right';
import { readView } from '../reads/views';
import { replaceFile } from '../storage/replace-file';
import type { Handlers, Services } from './types';
import { alterCollection, confirmOnProduction, loadEngine } from './writing';

export function overviewHandlers(
  services: Services,
): Handlers<Exclude<keyof typeof overviewRequests, 'references/map'>> {
  const { connections, files } = services;
  return {
    'collections/figures': async ({ connectionId, database, names }, { signal }) => {
      const db = (await connections.client(connectionId)).db(database);
      return askEach(names, async (name) => {
        signal.throwIfAborted();
        const figures = await collectionStats(db.collection(name))
          .catch(namingRight('collStats', `${database}.${name}`, 'read'))
          .then(
            (stats) => ({ stats }),
            (error: unknown) => ({ error: describeRejection(error) }),
          );
        return [{ name, ...figures }];
      });
    },
    'views/get': async (view) => readView(await connections.collection(view)),
    'views/change': async ({ viewOn, stages, ...view }, context) => {
      confirmOnProduction(services, view, view.collection);
      // This fails unless the name still belongs to a view.
      await readView(await connections.collection(view));
      const { redefineView } = await loadEngine();
      const definition = doc({ viewOn, pipeline: decodeStages(stages) });
      return alterCollection(services, { target: view, kind: 'view' }, context, (write, target) =>
        redefineView(write, target, definition),
      );
    },
    'pictures/save': ({ file, svg }) => files.write(file, ({ path }) => replaceFile(path, svg)),
  };
}
