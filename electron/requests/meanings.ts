import { isDeepStrictEqual } from 'node:util';
import type { DecryptedValue } from '../../core/contract';
import { DocentError, errorMessage, rethrowUnless } from '../../core/errors';
import { openKeyVault } from '../encryption/key-vault';
import { decryptValue, encryptValue } from '../encryption/values';
import type { Handlers, RequestsUnder, Services } from './types';

function undecrypted(error: unknown): DecryptedValue {
  rethrowUnless(error, DocentError);
  return { problem: errorMessage(error) };
}

export function meaningHandlers({
  desktop,
  connections,
  storage: { meanings },
}: Services): Handlers<RequestsUnder<'meanings'>> {
  const chosenKeys = new Set(
    meanings.value.flatMap(({ meaning }) => (meaning.kind === 'encrypted' ? meaning.keyFile : [])),
  );
  const requireChosen = (keyFile: string): string => {
    if (chosenKeys.has(keyFile)) return keyFile;
    throw new DocentError('unknown-file', 'Choose the file that holds the master key.');
  };
  return {
    'meanings/choose-key': async () => {
      const [keyFile] = await desktop.chooseFiles('key');
      if (keyFile !== undefined) chosenKeys.add(keyFile);
      return keyFile;
    },
    'meanings/list': () => meanings.value,
    'meanings/set': async ({ target, path, meaning }) => {
      if (meaning?.kind === 'encrypted') requireChosen(meaning.keyFile);
      const others = meanings.value.filter(
        (known) => known.path !== path || !isDeepStrictEqual(known.target, target),
      );
      await meanings.setOrKeep(meaning ? [...others, { target, path, meaning }] : others);
      return meanings.value;
    },
    'meanings/decrypt': async ({ keyVault, keyFile, values }) => {
      const findKey = await openKeyVault(
        await connections.collection(keyVault),
        requireChosen(keyFile),
      );
      return Promise.all(
        values.map((value) =>
          decryptValue(findKey, value).then((plain) => ({ plain }), undecrypted),
        ),
      );
    },
    'meanings/encrypt': async ({ keyVault, keyFile, values }) => {
      const findKey = await openKeyVault(
        await connections.collection(keyVault),
        requireChosen(keyFile),
      );
      return Promise.all(values.map(({ plain, like }) => encryptValue(findKey, plain, like)));
    },
  };
}
