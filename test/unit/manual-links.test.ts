import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(__dirname, '..', '..');
const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const prose = (file: string) => readFileSync(file, 'utf8').replace(/^ *```.*?^ *```/gms, '');
const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((m) => m[1]);

/** The anchors that GitHub gives to a page's headings. */
const anchors = (file: string) =>
  captures(prose(file), /^#+ (.+)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function linkWorks(page: string, link: string) {
  const [path, anchor] = link.split('#');
  const file = path ? join(dirname(page), path) : page;
  return existsSync(file) && (!anchor || anchors(file).includes(anchor));
}

/** A path with a placeholder, such as `*` or `NAME`, is checked up to the folder before it. */
const sourceExists = (path: string) =>
  existsSync(join(ROOT, path.replace(/[^/]*([*<{…]|\b[A-Z]{2,}\b).*/, '')));

test.each(PAGES)('every link, anchor and source path in %s exists', (name) => {
  const page = join(ROOT, name);
  const text = prose(page);
  const links = captures(text.replace(/`[^`\n]*`/g, ''), /\]\((?![a-z]+:)([^)\s]+)\)/g);
  const paths = captures(text, /`((?:core|electron|renderer|build|test|docs|\.ci)\/[^`\s]*)`/g);
  expect(links.filter((link) => !linkWorks(page, link))).toEqual([]);
  expect(paths.filter((path) => !sourceExists(path))).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const readme = prose(join(ROOT, 'README.md'));
  expect(PAGES.slice(1).filter((page) => !readme.includes(`](${page})`))).toEqual([]);
});
