import { expect } from '@playwright/test';
import { launchApp } from '../support/app';
import { URI } from './figures';

/** The real app with a collection open, and a way to send the requests that its buttons send. */
export async function connectedApp(collection: string, uri = URI) {
  const launched = await launchApp({ args: [uri, '--open', `bench.${collection}`] });
  await expect(launched.page.getByRole('gridcell').first()).toBeVisible();
  let id = 1_000_000;
  const request = async (name: string, input?: object) => {
    const reply = await launched.page.evaluate(
      (args) => window.docent.request(...args),
      [++id, name, input],
    );
    if (!reply.ok) throw new Error(reply.error.message);
    return reply.value;
  };
  const { connections } = await request('app/start');
  const connectionId = connections.find(({ state }) => state.status === 'open').id;
  return { ...launched, request, target: { connectionId, database: 'bench', collection } };
}
