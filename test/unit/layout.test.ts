import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { cruise } from 'dependency-cruiser';
import { afterAll, beforeAll, expect, test } from 'vitest';

const { forbidden, options } = createRequire(__filename)('../../build/layout.cjs');
const OTHER = "'../other/screen'";

/** Each way in which one feature could import another. */
const SPELLINGS = {
  plain: `import { screen } from ${OTHER};`,
  typeOnly: `import type { Screen } from ${OTHER};`,
  reexport: `export type { Screen } from ${OTHER};`,
  lazy: `export const open = () => import(${OTHER});`,
  lazyInJsx: `export const button = <button onClick={() => import(${OTHER})} />;`,
  inType: `export type Screens = import(${OTHER}).Screen[];`,
  inTypeof: `export let module: Promise<typeof import(${OTHER})>;`,
};

const folder = mkdtempSync(join(tmpdir(), 'docent-layout-'));
let offenders: string[];

function write(path: string, text: string) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

beforeAll(async () => {
  write('renderer/features/other/screen.ts', 'export const screen = 1;');
  for (const [name, text] of Object.entries(SPELLINGS))
    write(`renderer/features/one/${name}.tsx`, text);
  const settings = { ...options, baseDir: folder, validate: true, ruleSet: { forbidden } };
  const { output } = await cruise(['renderer'], settings, options.enhancedResolveOptions);
  offenders = output.summary.violations
    .filter(({ rule }) => rule.name === 'a feature imports no other')
    .map(({ from }) => from);
}, 60_000);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.each(Object.keys(SPELLINGS))('the layout check sees an import of the kind %s', (name) => {
  expect(offenders).toContain(`renderer/features/one/${name}.tsx`);
});
