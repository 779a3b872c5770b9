import { buffer } from 'node:stream/consumers';
import { crc32, gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';

export async function makeTgz(files: Record<string, string>) {
  const archive = pack();
  for (const [name, content] of Object.entries(files)) archive.entry({ name }, content);
  archive.finalize();
  return gzipSync(await buffer(archive));
}

/** An uncompressed zip whose entries carry Unix modes. */
export function makeZip(files: [name: string, content: string, mode?: number][]) {
  const u16 = (value: number) => Buffer.from(Uint16Array.of(value).buffer);
  const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
  const join = (...parts: Buffer[]) => Buffer.concat(parts);
  let [body, index] = [join(), join()];
  for (const [path, text, mode = 0o100644] of files) {
    const [name, content] = [Buffer.from(path), Buffer.from(text)];
    const sizes = join(u32(crc32(content)), u32(content.length), u32(content.length));
    const header = join(u16(20), Buffer.alloc(8), sizes, u16(name.length), u16(0));
    const place = join(Buffer.alloc(6), u32(mode << 16), u32(body.length));
    index = join(index, u32(0x02014b50), u16(0x0314), header, place, name);
    body = join(body, u32(0x04034b50), header, name, content);
  }
  const counts = join(u16(files.length), u16(files.length), u32(index.length), u32(body.length));
  return join(body, index, u32(0x06054b50), u32(0), counts, u16(0));
}
