import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

// The type checker takes any name from a CSS module, so a wrong import only shows as a bare control.
test('every class that the window takes from a CSS module is in that module', () => {
  const used = readdirSync('renderer', { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.tsx?$/.test(name))
    .flatMap((name) => {
      const path = join('renderer', name);
      const source = readFileSync(path, 'utf8');
      return [...source.matchAll(/import (\w+) from '(.+\.module\.css)'/g)].flatMap(
        ([, variable, sheet]) => {
          const css = readFileSync(join(dirname(path), sheet), 'utf8');
          return [...source.matchAll(new RegExp(`\\b${variable}\\.(\\w+)`, 'g'))].map(
            ([, style]) => ({ path, style, isDefined: new RegExp(`\\.${style}\\b`).test(css) }),
          );
        },
      );
    });
  expect(used.length).toBeGreaterThan(0);
  expect(used.filter(({ isDefined }) => !isDefined)).toEqual([]);
});

// Chromium answers such a rule by restyling everything below any element that a `:has` looks at.
test('no rule picks elements without a class or a tag below a :has', () => {
  const sheets = readdirSync('renderer', { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.css'),
  );
  const costly = /:has\([^{,]*\)[ >+~]+(\*|:not\()/;
  expect(sheets.length).toBeGreaterThan(0);
  expect(
    sheets.filter((name) => costly.test(readFileSync(join('renderer', name), 'utf8'))),
  ).toEqual([]);
});
