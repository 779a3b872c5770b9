import type { BsonDocument } from '../../../core/bson';
import type { FindQuery, Target } from '../../../core/contract';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';

const ExplainDialog = onDemand(async () => (await import('./ExplainDialog')).ExplainDialog);

export type Subject =
  | { readonly query: FindQuery }
  | { readonly stages: readonly BsonDocument[]; readonly options: BsonDocument };

export function explain(target: Target, subject: Subject): void {
  void openDialog((close) => <ExplainDialog target={target} subject={subject} onClose={close} />);
}
