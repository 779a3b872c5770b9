import type { BsonDocument } from '../bson';
import type { UuidOrder } from '../bson/uuid';
import type { SampledField } from '../query/sampled-fields';
import type { UpdateCommand } from '../update/command';

/** What a fix changes. A fix of the filter alone also suits a find. */
export type AdviceCorrection =
  | { readonly filter: BsonDocument; readonly command?: undefined }
  | { readonly command: UpdateCommand };

export type AdviceFix = AdviceCorrection & { readonly label: string };

export interface Advice {
  /** The name of the rule that gave this advice. */
  readonly rule: string;
  readonly message: string;
  readonly reason: string;
  readonly fix: AdviceFix;
}

/** What the advisor knows about the collection. */
export interface AdviceContext {
  readonly fields: readonly SampledField[];
  readonly uuidOrder: UuidOrder;
}
