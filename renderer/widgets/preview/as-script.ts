import { LANGUAGES, toCodeRequest } from '../../../core/codegen';
import type { ServerCall } from '../../../core/codegen/server-call';
import { reportError } from '../../state/api';
import { openScript } from '../../state/scripts';

/** Opens a query, an update or a pipeline as the mongosh code that sends the same values. */
export function openAsScript(connectionId: string, serverCall: ServerCall): void {
  try {
    const text = LANGUAGES.mongosh.snippet(toCodeRequest(serverCall));
    openScript({ connectionId, database: serverCall.database }, `${text}\n`);
  } catch (error) {
    reportError(error);
  }
}
