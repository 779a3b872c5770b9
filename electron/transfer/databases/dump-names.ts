/** How mongodump names the files of a collection. */

import { createHash } from 'node:crypto';

const LONGEST_STEM = 238;
const KEPT_OF_LONG_STEM = 208;

/** As Go escapes a query. A name that is too long for a file is cut, and gets a hash. */
export function fileStem(collection: string): string {
  const escaped = encodeURIComponent(collection)
    .replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+');
  if (escaped.length <= LONGEST_STEM) return escaped;
  const hash = createHash('sha1').update(collection).digest('base64url');
  return `${escaped.slice(0, KEPT_OF_LONG_STEM)}%24${hash}`;
}

export const collectionNamed = (stem: string): string =>
  stem
    .replaceAll('+', ' ')
    .replace(/(%[\da-f]{2})+/gi, (escapes) =>
      Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
    );
