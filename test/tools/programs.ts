import { execFile, execFileSync } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { installed } from '../drivers/tools';

const TOOLS_VERSION = 'v0.0.0-20250715155915-887641268977';
const TOOLS = ['mongodump', 'mongorestore', 'mongoexport', 'mongoimport'];
const OPENPYXL = 'openpyxl>=3.1,<4';

export const runProgram = promisify(execFile);

/** The folder of MongoDB's four tools. Each builds as `main`, so they take turns, and share Go's cache. */
export const mongoToolsFolder = () =>
  installed([TOOLS_VERSION, ...TOOLS], (folder) => {
    for (const tool of TOOLS) {
      const source = `github.com/mongodb/mongo-tools/${tool}/main@${TOOLS_VERSION}`;
      execFileSync('go', ['install', '-ldflags=-s -w', source], {
        cwd: folder,
        env: { ...process.env, GOBIN: folder },
        stdio: 'pipe',
      });
      renameSync(join(folder, 'main'), join(folder, tool));
    }
  });

export const openpyxlFolder = () =>
  installed([OPENPYXL], (folder) =>
    execFileSync('python3', ['-m', 'pip', 'install', '--quiet', '--target', folder, OPENPYXL]),
  );
