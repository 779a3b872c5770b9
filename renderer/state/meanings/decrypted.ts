/** Plain text is kept here, in memory, and in no state that is saved. */
import { useEffect, useState } from 'react';
import {
  BSON_NULL,
  type BsonValue,
  bytesToBase64,
  decodeStored,
  doc,
  encode,
} from '../../../core/bson';
import type { DecryptedValue } from '../../../core/contract';
import { ENCRYPTED_SUBTYPE } from '../../../core/display';
import type { EncryptedMeaning, EncryptedValue } from '../../../core/meanings/meaning';
import { call, errorInfo } from '../api';

export type PlainReading =
  | { readonly value: BsonValue; readonly problem?: undefined }
  | { readonly value?: undefined; readonly problem: string };

const MOST_KEPT = 5000;

const toReading = (answer: DecryptedValue): PlainReading =>
  'plain' in answer ? { value: decodeStored(answer.plain).fields[0]?.value ?? BSON_NULL } : answer;

export async function decryptValues(
  { keyFile, keyVault }: EncryptedMeaning,
  values: readonly EncryptedValue[],
): Promise<PlainReading[]> {
  // A view into a row would take the whole page of rows along.
  const answers = await call('meanings/decrypt', {
    keyFile,
    keyVault,
    values: values.map(({ bytes }) => bytes.slice()),
  });
  return answers.map(toReading);
}

/** Each value gets the data key and the algorithm of its `like`. */
export async function encryptValues(
  { keyFile, keyVault }: EncryptedMeaning,
  wanted: readonly { readonly value: BsonValue; readonly like: EncryptedValue }[],
): Promise<EncryptedValue[]> {
  const values = wanted.map(({ value, like }) => ({
    plain: encode(doc({ value })),
    like: like.bytes.slice(),
  }));
  const sealed = await call('meanings/encrypt', { keyFile, keyVault, values });
  return sealed.map((bytes) => ({ type: 'binary', subtype: ENCRYPTED_SUBTYPE, bytes }));
}

/** The cells that appear together are decrypted by one request. */
class Decrypter {
  readonly known = new Map<string, PlainReading>();
  private batch?: { readonly values: EncryptedValue[]; readonly answers: Promise<PlainReading[]> };

  constructor(private readonly meaning: EncryptedMeaning) {}

  async read(key: string, value: EncryptedValue): Promise<PlainReading | undefined> {
    if (!this.batch) {
      const values: EncryptedValue[] = [];
      const answers = Promise.resolve().then(() => {
        this.batch = undefined;
        return decryptValues(this.meaning, values);
      });
      this.batch = { values, answers };
    }
    const at = this.batch.values.push(value) - 1;
    const reading = (await this.batch.answers)[at];
    if (this.known.size >= MOST_KEPT) this.known.clear();
    // A failure is not kept, since the key may be there the next time.
    if (reading?.value) this.known.set(key, reading);
    return reading;
  }
}

/** What was decrypted goes away with the choice that allowed it. */
const decrypters = new WeakMap<EncryptedMeaning, Decrypter>();

function decrypterFor(meaning: EncryptedMeaning): Decrypter {
  const decrypter = decrypters.get(meaning) ?? new Decrypter(meaning);
  decrypters.set(meaning, decrypter);
  return decrypter;
}

/** The plain value, if it has been shown. */
export const knownPlain = (
  meaning: EncryptedMeaning,
  { bytes }: EncryptedValue,
): BsonValue | undefined => decrypterFor(meaning).known.get(bytesToBase64(bytes))?.value;

/** Undefined until the answer is there. */
export function useDecrypted(
  meaning: EncryptedMeaning,
  value: EncryptedValue,
): PlainReading | undefined {
  const decrypter = decrypterFor(meaning);
  const key = bytesToBase64(value.bytes);
  const [answer, setAnswer] = useState<{ key: string; reading?: PlainReading }>();
  // biome-ignore lint/correctness/useExhaustiveDependencies: the key stands for the value
  useEffect(() => {
    let isCurrent = true;
    const known = decrypter.known.get(key);
    void (known ? Promise.resolve(known) : decrypter.read(key, value))
      .catch((error: unknown) => ({ problem: errorInfo(error).message }))
      .then((reading) => isCurrent && setAnswer({ key, reading }));
    return () => {
      isCurrent = false;
    };
  }, [decrypter, key]);
  return decrypter.known.get(key) ?? (answer?.key === key ? answer.reading : undefined);
}
