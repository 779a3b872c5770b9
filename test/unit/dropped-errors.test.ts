import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { expect, test } from 'vitest';
import { findDroppedErrors } from '../support/dropped-errors';

const ROOT = resolve(__dirname, '..', '..');

test.each([
  'try { a() } catch {}',
  'try { a() } catch (error) { b() }',
  'a().catch(() => undefined)',
  'a().catch((_error) => [])',
  'a().catch(ignore)',
  'const done = () => 1; a().then(done, done)',
  'await Promise.allSettled([a()])',
])('%s drops its error', (source) => expect(findDroppedErrors(source, 'ts')).toEqual([1]));

test.each([
  'try { a() } catch (error) { rethrowUnless(error, TypeError) }',
  'try { a() } catch { throw new DocentError("bad-value", "No.") }',
  'a().catch(logged("close the cursor"))',
  'const results = await Promise.allSettled([a()])',
])('%s does not', (source) => expect(findDroppedErrors(source, 'ts')).toEqual([]));

test('no catch in the source drops its error: use logged, rethrowUnless or reportedElsewhere', () => {
  const files = ['core', 'electron', 'renderer', 'sandbox', 'build'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /(?<!\.d)\.[jt]sx?$/.test(name))
      .map((name) => join(folder, name).replaceAll(sep, '/')),
  );
  expect(files.length).toBeGreaterThan(300);
  const places = files.flatMap((file) =>
    findDroppedErrors(
      readFileSync(join(ROOT, file), 'utf8'),
      file.endsWith('x') ? 'tsx' : 'ts',
    ).map((line) => `${file}:${line}`),
  );
  expect(places).toEqual([]);
});
