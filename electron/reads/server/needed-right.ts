import { DocentError } from '../../../core/errors';
import { isMissingRight } from '../../connections/errors';

/** For a `catch`. The server's refusal names only the command, so this names the right and a role that has it. */
export function namingRight(
  action: string,
  place: string,
  role: string,
): (error: unknown) => never {
  return (error) => {
    if (!isMissingRight(error) || /requires authentication/.test(String(error))) throw error;
    throw new DocentError(
      'not-allowed',
      `This user lacks the right ${action} on ${place}.`,
      `The role ${role} has it.`,
    );
  };
}

/** Such a server runs a pipeline only on a collection, as FerretDB does. */
export const lacksDatabasePipelines = (error: unknown): boolean =>
  error instanceof Error && /'aggregate' field must specify a collection/.test(error.message);

/** Monitoring looks at one server throughout, whatever read preference the connection has. */
export const MONITORED = { readPreference: 'primaryPreferred' } as const;
