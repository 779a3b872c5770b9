import type { AWSCredentials } from 'mongodb';
import { readProperty, type UriParts } from '../../../core/connections';
import { DocentError, errorMessage } from '../../../core/errors';
import { failed } from '../failure';
import type { FetchCredentials } from '../recipe';
import type { LoginContext } from './types';

/** The server must still be able to present the credentials to AWS. */
const RENEW_BEFORE_MS = 60_000;

const lasts = ({ expiration }: AWSCredentials): boolean =>
  expiration !== undefined && expiration.getTime() - Date.now() > RENEW_BEFORE_MS;

function describe(error: unknown, profile: string): DocentError {
  if (error instanceof DocentError) return error;
  const said = errorMessage(error);
  if (/from any providers/.test(said)) {
    const hint = 'Give keys or a profile under Login, or run "aws configure".';
    return failed('login', 'no AWS credentials were found on this computer.', hint);
  }
  const source = profile ? `the AWS profile ${profile}` : "AWS's default chain";
  if (/Could not resolve credentials using profile/.test(said)) {
    const hint = 'Check its name in ~/.aws/config and ~/.aws/credentials.';
    return failed('login', `${source} does not exist, or holds no credentials.`, hint);
  }
  if (/\bSSO\b/.test(said)) {
    const hint = `Run "aws sso login${profile && ` --profile ${profile}`}" and try again.`;
    return failed('login', `the single sign-on of ${source} has expired.`, hint);
  }
  // Other messages may quote what a credential process printed, so only AWS's own are passed on.
  const fromAws = error instanceof Error && '$fault' in error;
  const hint = `Check it with "aws sts get-caller-identity${profile && ` --profile ${profile}`}".`;
  return failed('login', `${source} gave no credentials${fromAws ? `: ${said}` : '.'}`, hint);
}

/** By the keys in the string, else by its profile, else by the default chain. */
export async function startAwsLogin(
  parts: UriParts,
  { ask, signal, onRefused }: LoginContext,
): Promise<FetchCredentials> {
  if (parts.username) {
    const sessionToken = readProperty(parts, 'AWS_SESSION_TOKEN') || undefined;
    return async () => ({
      accessKeyId: parts.username,
      secretAccessKey: parts.password,
      sessionToken,
    });
  }
  const { fromIni, fromNodeProviderChain } = await import('@aws-sdk/credential-providers');
  const profile = readProperty(parts, 'AWS_PROFILE');
  const mfaCodeProvider = async (device: string): Promise<string> => {
    const fields = [{ label: 'One-time code', hidden: false }];
    const question = { title: 'Log in to AWS', message: `Type the code of ${device}.`, fields };
    const [code = ''] = await ask({ ...question, action: 'Log in' }, signal);
    return code.trim();
  };
  // Other tools renew the files while Docent runs.
  const settings = { mfaCodeProvider, ignoreCache: true };
  let known: AWSCredentials | undefined;
  let loading: Promise<AWSCredentials> | undefined;
  const load = async (): Promise<AWSCredentials> => {
    try {
      const provider = profile
        ? fromIni({ ...settings, profile })
        : fromNodeProviderChain(settings);
      const { accessKeyId, secretAccessKey, sessionToken, expiration } = await provider();
      known = { accessKeyId, secretAccessKey, sessionToken, expiration };
      return known;
    } catch (error) {
      const failure = describe(error, profile);
      if (failure.code === 'login-cancelled') onRefused(failure);
      throw failure;
    } finally {
      loading = undefined;
    }
  };
  return async () => {
    if (known && lasts(known)) return known;
    loading ??= load();
    return loading;
  };
}
