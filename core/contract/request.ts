import { z } from 'zod';

/** What a request may do to a user's server. Read-only connections refuse every `write`. */
export type Access = 'local' | 'read' | 'write';

export interface RequestSpec<Input extends z.ZodType, Output> {
  readonly access: Access;
  readonly input: Input;
  /** This is never set. It exists only to carry the reply's type. */
  readonly output?: Output;
}

/** It is curried so that the reply's type can be stated while the input's type is inferred. */
export function request<Output = undefined>(): <Input extends z.ZodType>(
  access: Access,
  input: Input,
) => RequestSpec<Input, Output> {
  return (access, input) => ({ access, input });
}

export const nothing = z.undefined();
export const identifier = z.string().regex(/^[\w-]{1,64}$/);
export const objectName = z.string().min(1).max(255);
export const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'Expected bytes');

export const onConnection = z.object({ connectionId: identifier });
export const onDatabase = onConnection.extend({ database: objectName });
export const onCollection = onDatabase.extend({ collection: objectName });

/** A collection or view on one connection. */
export type Target = z.infer<typeof onCollection>;

export interface CollectionRename {
  readonly from: Target;
  readonly to: Target;
}

/**
 * A schema for each field of a shape. The type checker names a field that only one of the two has.
 */
export type FieldSchemas<Shape> = { [Name in keyof Required<Shape>]: z.ZodType<Shape[Name]> };
