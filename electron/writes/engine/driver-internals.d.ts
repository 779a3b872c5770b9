/** The wire protocol's own way to send documents, which the driver has but does not export. */
declare module 'mongodb/lib/cmap/commands' {
  export class DocumentSequence {
    constructor(field: string);
    /** A header, and then the bytes of each document. */
    readonly chunks: Uint8Array[];
    push(document: object, bytes: Uint8Array): number;
    toBin(): Uint8Array;
  }
}

/** A reply before it is decoded. */
declare module 'mongodb/lib/cmap/wire_protocol/responses' {
  import type { Document } from 'mongodb';

  export class MongoDBResponse {
    static make(bytes: Uint8Array): MongoDBResponse;
    readonly ok: 0 | 1;
    toBytes(): Uint8Array;
    toObject(options?: Document): Document;
  }
}

declare module 'mongodb/lib/operations/run_command' {
  import type { Document, MongoDBNamespace } from 'mongodb';
  import type { MongoDBResponse } from 'mongodb/lib/cmap/wire_protocol/responses';

  export class RunCommandOperation {
    constructor(namespace: MongoDBNamespace, command: Document, options: Document);
    /** The server that it ran on. */
    server: unknown;
    hasAspect(aspect: symbol): boolean;
    handleOk(response: MongoDBResponse): unknown;
  }
}

declare module 'mongodb/lib/operations/execute_operation' {
  import type { MongoClient } from 'mongodb';

  export function executeOperation<Result>(
    client: MongoClient,
    operation: { handleOk(response: never): Result },
  ): Promise<Result>;
}

declare module 'mongodb/lib/operations/operation' {
  export const Aspect: { readonly MUST_SELECT_SAME_SERVER: symbol };
}

declare module 'mongodb/lib/utils' {
  import type { MongoDBNamespace } from 'mongodb';

  export function ns(name: string): MongoDBNamespace;
}

declare module 'mongodb/lib/write_concern' {
  export function throwIfWriteConcernError(response: unknown): void;
}
