import { readProperty, type UriParts } from '../../../core/connections';
import { DocentError, errorMessage } from '../../../core/errors';
import { logged } from '../../storage/log';
import { failed } from '../failure';
import { hostNames } from './ticket';

/** A variable, so that Docent builds and type-checks where the optional package is absent. */
const PACKAGE: string = 'kerberos';

/** The driver loads the package too, but would only tell after reaching the server. */
export async function requireKerberos(): Promise<void> {
  try {
    await import(/* @vite-ignore */ PACKAGE);
  } catch (error) {
    logged('load Kerberos')(error);
    throw new DocentError(
      'login-unsupported',
      'Kerberos needs the native package "kerberos", which this copy of Docent lacks.',
      'Run "npm rebuild kerberos" in Docent\'s source folder, then restart Docent or package it again.',
    );
  }
}

/** Undefined when the error is not from the system's Kerberos library. */
export function kerberosFailure(error: unknown, parts: UriParts): DocentError | undefined {
  if (!(error instanceof Error) || error.name.startsWith('Mongo')) return undefined;
  const said = errorMessage(error).replace(/^Unspecified GSS failure.*?information: /, '');
  const service = readProperty(parts, 'SERVICE_NAME') || 'mongodb';
  const host = readProperty(parts, 'SERVICE_HOST') || hostNames(parts)[0];
  const causes: readonly (readonly [said: RegExp, what: string, hint: string])[] = [
    [
      /No (Kerberos )?credentials|credentials cache|expired/i,
      'you have no valid Kerberos ticket.',
      `Get one with "kinit ${parts.username}", or log in to your domain, and try again.`,
    ],
    [
      /not found in Kerberos database|target is unknown/i,
      `Kerberos does not know the service ${service}/${host}.`,
      "Connect by the server's full name, or give the service name and host under Login.",
    ],
    [
      /Cannot (contact|find) (any )?KDC|No authority could be contacted/i,
      'the Kerberos server cannot be reached.',
      'Check your VPN and krb5.conf. It is reached directly, never through an SSH tunnel.',
    ],
    [/Clock skew/i, "this computer's clock differs from Kerberos's.", 'Set the clock.'],
    [
      /libgssapi|libkrb5|libcom_err/,
      "the system's Kerberos library is missing.",
      'Install it. On Debian and Ubuntu it is libgssapi-krb5-2.',
    ],
  ];
  const [, what, hint] = causes.find(([pattern]) => pattern.test(said)) ?? [];
  return failed('login', what ?? `Kerberos says: ${said}`, hint ?? 'Check your ticket with klist.');
}
