import type { MongoClient } from 'mongodb';
import type { ClientRecipe } from '../../connections/recipe';
import type { JobContext } from '../meter';

export interface WorkerContext extends JobContext {
  client(recipe: ClientRecipe): MongoClient;
}

/** Gives the context its type, while those of the input and the output are inferred. */
export const job = <Input, Output>(
  run: (input: Input, context: WorkerContext) => Promise<Output>,
): typeof run => run;
