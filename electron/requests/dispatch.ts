import { z } from 'zod';
import { contract, type Reply, type RequestName } from '../../core/contract';
import { onConnection } from '../../core/contract/request';
import { DocentError } from '../../core/errors';
import { describeError } from '../connections/errors';
import type { ConnectionRegistry } from '../connections/registry';
import type { SavedConnections } from '../connections/saved';
import type { Handlers, RequestContext } from './types';

export type Dispatch = (name: unknown, input: unknown, context: RequestContext) => Promise<Reply>;

const isRequestName = (name: unknown): name is RequestName =>
  typeof name === 'string' && Object.hasOwn(contract, name);

/** The only way to reach a handler, so no request can skip its schema or the read-only check. */
export function createDispatch(handlers: Handlers, connections: ConnectionRegistry): Dispatch {
  return async (name, input, context) => {
    try {
      if (!isRequestName(name)) throw new DocentError('bad-request', 'Unknown request.');
      const spec = contract[name];
      const parsed = spec.input.safeParse(input);
      if (!parsed.success) {
        throw new DocentError('bad-request', `${name}: ${z.prettifyError(parsed.error)}`);
      }
      if (spec.access === 'write') refuseIfReadOnly(connections.saved, parsed.data);
      const handler = handlers[name] as (input: unknown, context: RequestContext) => unknown;
      return { ok: true, value: await handler(parsed.data, context) };
    } catch (error) {
      return {
        ok: false,
        error: describeError(error, isRequestName(name) ? name : 'unknown request'),
      };
    }
  };
}

/** A write request names the connection that it writes to as its `connectionId`. */
export function refuseIfReadOnly(saved: SavedConnections, input: unknown): void {
  const { profile } = saved.get(onConnection.parse(input).connectionId);
  if (!profile.readOnly) return;
  throw new DocentError(
    'read-only',
    `${profile.name} is read-only, so nothing was written.`,
    'To write, edit the connection and turn off Read-only.',
  );
}
