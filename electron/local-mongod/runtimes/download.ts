import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { basename } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { DocentError } from '../../../core/errors';
import type { FetchOptions } from './sources';

const CONNECT_TIMEOUT_MS = 8000;
const STALL_TIMEOUT_MS = 60_000;
const MAX_REDIRECTS = 5;

interface RequestOptions extends FetchOptions {
  connectTimeoutMs?: number;
}

export async function download(
  url: string,
  file: string,
  label: string,
  options: RequestOptions,
): Promise<void> {
  options.onProgress?.(`Downloading ${label}`);
  const response = await open(new URL(url), options, MAX_REDIRECTS);
  const total = Number(response.headers['content-length']);
  let received = 0;
  let reported = 0;
  response.on('data', (chunk: Buffer) => {
    received += chunk.length;
    const percent = Math.floor((received / total) * 10) * 10;
    if (percent > reported) {
      reported = percent;
      options.onProgress?.(`Downloading ${label}: ${percent}% of ${Math.ceil(total / 1e6)} MB`);
    }
  });
  await pipeline(response, createWriteStream(file), { signal: options.signal });
}

export async function downloadText(url: string, options: RequestOptions): Promise<string> {
  return text(await open(new URL(url), options, MAX_REDIRECTS));
}

/** `expected` is a SHA-256 in hex, or an npm integrity string (`sha512-` and base64). */
export async function verifyChecksum(file: string, expected: string): Promise<void> {
  const isIntegrity = expected.startsWith('sha512-');
  const hash = createHash(isIntegrity ? 'sha512' : 'sha256');
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  const actual = isIntegrity ? `sha512-${hash.digest('base64')}` : hash.digest('hex');
  if (actual === expected) return;
  throw new DocentError(
    'checksum-mismatch',
    `${basename(file)} has the checksum ${actual}, not ${expected}.`,
    'The download was damaged or replaced, and has been discarded. Try again.',
  );
}

async function open(
  url: URL,
  options: RequestOptions,
  redirectsLeft: number,
): Promise<IncomingMessage> {
  const response = await request(url, options);
  const { statusCode = 0, headers } = response;
  if (statusCode === 200) return response;
  response.destroy();
  if (statusCode >= 300 && statusCode < 400 && headers.location && redirectsLeft > 0) {
    const next = new URL(headers.location, url);
    if (next.protocol === 'https:' || url.protocol === 'http:') {
      return open(next, options, redirectsLeft - 1);
    }
  }
  throw new Error(`${url.host} answered ${statusCode} for ${url.pathname}`);
}

function request(url: URL, options: RequestOptions): Promise<IncomingMessage> {
  const { signal, connectTimeoutMs = CONNECT_TIMEOUT_MS } = options;
  const secure = url.protocol === 'https:';
  const proxy = secure ? proxyFor(url.hostname) : undefined;
  return new Promise((resolve, reject) => {
    const agent = proxy ? new HttpsProxyAgent(proxy) : false;
    const pending = (secure ? getHttps : getHttp)(url, { agent, signal }, (response) => {
      clearTimeout(timer);
      response.setTimeout(STALL_TIMEOUT_MS, () => {
        response.destroy(new Error(`${url.host} stopped sending`));
      });
      resolve(response);
    });
    const timer = setTimeout(() => {
      reject(new Error(`${url.host} did not answer within ${connectTimeoutMs / 1000} s`));
      pending.destroy();
    }, connectTimeoutMs);
    pending.on('error', (error: NodeJS.ErrnoException) => {
      clearTimeout(timer);
      reject(new Error(`${url.host} cannot be reached (${error.code ?? error.message})`));
    });
  });
}

function proxyFor(host: string): string | undefined {
  const { env } = process;
  const exempt = (env.NO_PROXY ?? env.no_proxy ?? '')
    .split(',')
    .map((entry) => entry.trim().replace(/^\*?\./, ''))
    .some((entry) => entry === '*' || `.${host}`.endsWith(`.${entry}`));
  return exempt ? undefined : env.HTTPS_PROXY || env.https_proxy || env.npm_config_https_proxy;
}
