import { extname, join, sep } from 'node:path';
import { protocol, type Session } from 'electron';

const SCHEME = 'docent';
export const APP_ORIGIN = `${SCHEME}://app`;
export const SANDBOX_PAGE = `${SCHEME}://script/index.html`;

// Monaco and the layout set inline styles. Scripts get no such allowance, and no eval.
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "worker-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data: blob:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The worker that reads C# may load and compile its grammar. It gets no eval either. */
const CSHARP_WORKER = /^\/assets\/csharp\.worker-[\w-]+\.js$/;
const CSHARP_WORKER_POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'";

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.wasm': 'application/wasm',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
  '.ttf': 'font/ttf',
};

export function registerAppScheme(): void {
  protocol.registerSchemesAsPrivileged([
    {
      scheme: SCHEME,
      privileges: { standard: true, secure: true, codeCache: true, supportFetchAPI: true },
    },
  ]);
}

const FILE_NOT_FOUND = -6;

/** Serves the built renderer and nothing outside it. */
export function serveApp(directory: string): void {
  // Unlike protocol.handle, this reads files off the main thread and does not load Node's fetch.
  protocol.registerFileProtocol(SCHEME, ({ url }, respond) => {
    const path = join(directory, new URL(url).pathname);
    const mimeType = MEDIA_TYPES[extname(path)];
    const allowed = url.startsWith(`${APP_ORIGIN}/`) && path.startsWith(directory + sep);
    const headers = {
      // Electron adds the file's type too, and WebAssembly refuses to stream with a doubled header.
      ...(extname(path) !== '.wasm' && { 'Content-Type': mimeType ?? '' }),
      'Content-Security-Policy': CSHARP_WORKER.test(new URL(url).pathname)
        ? CSHARP_WORKER_POLICY
        : CONTENT_SECURITY_POLICY,
      'X-Content-Type-Options': 'nosniff',
    };
    respond(allowed && mimeType ? { path, headers } : { error: FILE_NOT_FOUND });
  });
}

/** The page may only start the worker. The worker may evaluate text, and can load nothing. */
const SANDBOX_POLICIES = new Map([
  [SANDBOX_PAGE, "default-src 'none'; worker-src 'self'"],
  [new URL('worker.js', SANDBOX_PAGE).href, "default-src 'none'; script-src 'unsafe-eval'"],
]);

/** Serves the script sandbox's two files, to its own session alone. */
export function serveSandbox({ protocol: own }: Session, directory: string): void {
  own.registerFileProtocol(SCHEME, ({ url }, respond) => {
    const policy = SANDBOX_POLICIES.get(url);
    if (!policy) return respond({ error: FILE_NOT_FOUND });
    const path = join(directory, new URL(url).pathname);
    respond({
      path,
      headers: {
        'Content-Type': MEDIA_TYPES[extname(path)] ?? '',
        'Content-Security-Policy': policy,
      },
    });
  });
}
