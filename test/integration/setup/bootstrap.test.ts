import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { ensureDependencies } from '../../../build/bootstrap/dependencies';
import { rebuildIfStale } from '../../../build/bootstrap/stale';

let root: string;

beforeEach(() => {
  root = fs.mkdtempSync(join(tmpdir(), 'docent-bootstrap-'));
});

afterEach(() => {
  vi.unstubAllEnvs();
  fs.rmSync(root, { recursive: true, force: true });
});

function write(path: string, content: string | object) {
  fs.mkdirSync(join(root, path, '..'), { recursive: true });
  const text = typeof content === 'string' ? content : JSON.stringify(content);
  fs.writeFileSync(join(root, path), text);
}

describe('rebuilding', () => {
  const build = vi.fn(() => delay(20).then(() => write('out/app.js', 'built')));
  const ensure = () => rebuildIfStale(root, 'app', ['src'], [join(root, 'out/app.js')], build);

  beforeEach(() => {
    build.mockClear();
    write('src/deep/a.ts', 'one');
  });

  it('happens once for each change, however many ask at the same time', async () => {
    const changes = [
      () => {},
      () => write('src/deep/a.ts', 'changed'),
      () => write('src/b.ts', ''),
      () => fs.rmSync(join(root, 'src/b.ts')),
      () => fs.rmSync(join(root, 'out/app.js')),
    ];
    for (const [index, change] of changes.entries()) {
      change();
      await Promise.all([ensure(), ensure()]);
      await ensure();
      expect(build).toHaveBeenCalledTimes(index + 1);
    }
  });

  it('starts over after a build that failed or was killed', async () => {
    write('out/app.js', 'half');
    build.mockRejectedValueOnce(new Error('broken'));
    await expect(ensure()).rejects.toThrow('broken');
    write('out/.lock', String(spawnSync(process.execPath, ['-e', '']).pid));
    await ensure();
    expect(fs.readFileSync(join(root, 'out/app.js'), 'utf8')).toBe('built');
  });
});

describe('dependencies', () => {
  const installed = () => fs.existsSync(join(root, 'node_modules/part/package.json'));

  beforeEach(() => {
    vi.stubEnv('npm_config_offline', 'true');
    const manifest = { name: 'app', devDependencies: { part: 'file:part' } };
    write('package.json', manifest);
    write('part/package.json', { name: 'part', version: '1.0.0' });
    write('package-lock.json', {
      lockfileVersion: 3,
      packages: {
        '': manifest,
        'node_modules/part': { resolved: 'part', link: true },
        part: { version: '1.0.0', dev: true },
      },
    });
  });

  it('are installed when missing or half installed, and otherwise left alone', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    write('node_modules/half/file', '');
    await ensureDependencies(root);
    expect(installed()).toBe(true);
    write('node_modules/witness', '');
    await ensureDependencies(root);
    expect(fs.existsSync(join(root, 'node_modules/witness'))).toBe(true);
    write('node_modules/.package-lock.json', { packages: { part: { version: '0.9.0' } } });
    await ensureDependencies(root);
    expect(fs.existsSync(join(root, 'node_modules/witness'))).toBe(false);
  });

  it("are installed again when a tool's native part for this system is missing", async () => {
    await ensureDependencies(root);
    const lock = JSON.parse(fs.readFileSync(join(root, 'package-lock.json'), 'utf8'));
    const native = { version: '1.0.0', optional: true, cpu: [process.arch] };
    lock.packages.part.optionalDependencies = { here: '1.0.0', elsewhere: '1.0.0' };
    lock.packages['node_modules/here'] = { ...native, os: [process.platform] };
    lock.packages['node_modules/elsewhere'] = { ...native, os: ['aix'] };
    write('package-lock.json', lock);
    write('node_modules/here/package.json', {});
    write('node_modules/witness', '');
    await ensureDependencies(root);
    expect(fs.existsSync(join(root, 'node_modules/witness'))).toBe(true);
    fs.rmSync(join(root, 'node_modules/here'), { recursive: true });
    await ensureDependencies(root);
    expect(fs.existsSync(join(root, 'node_modules/witness'))).toBe(false);
  });

  it("are never installed into another checkout's node_modules", async () => {
    write('other/witness', '');
    fs.symlinkSync(join(root, 'other'), join(root, 'node_modules'), 'junction');
    await ensureDependencies(root);
    expect(fs.readdirSync(join(root, 'node_modules'))).toEqual(['witness']);
  });
});
