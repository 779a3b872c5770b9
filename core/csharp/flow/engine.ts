import type { CSharpReader } from '../values/reader';
import { decide } from './conditions';
import { evaluate } from './evaluate';
import { run } from './execute';
import { Scope } from './scope';

/** The scope outside all code. */
export const createRootScope = (reader: CSharpReader): Scope =>
  new Scope({ reader, labels: new Map(), evaluate, decide, run });
