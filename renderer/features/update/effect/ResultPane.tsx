import { Undo2 } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import { call } from '../../../state/api';
import { useJob } from '../../../state/jobs';
import { useSettings } from '../../../state/settings';
import { useLoaded } from '../../../state/use-request';
import { describeEarlyEnd } from '../../../state/writes/outcome';
import type { UpdateResult } from '../../../state/writes/run-update';
import { undoJobKey, undoWrite } from '../../../state/writes/undo';
import { Button } from '../../../ui/Button';
import { Notice } from '../../../ui/Feedback';
import { Figures } from '../../../ui/Figures';
import { formatCount } from '../../../ui/format';
import { DocumentChanges, DocumentText } from '../../../widgets/values/DocumentChanges';
import styles from './Effect.module.css';

interface ResultPaneProps {
  readonly result: UpdateResult;
}

export function ResultPane({ result }: ResultPaneProps): ReactNode {
  const { command, outcome } = result;
  const { matched, modified, upserted, change, failure, warning, undoId: id } = outcome;
  const display = useSettings();
  const undoing = useJob(undoJobKey(id)) !== undefined;
  const { value: detail } = useLoaded(
    useCallback(async () => (id ? call('undo/detail', { id }) : undefined), [id]),
  );
  const changes = detail?.changes ?? (change ? [change] : []);
  const ending = describeEarlyEnd(outcome);
  const side = command.returnDocument === 'after' ? 'after' : 'before';
  const returnedLabel = side === 'after' ? 'The new document' : 'The old document';
  const returned = change?.[side];
  return (
    <section aria-label="Result" tabIndex={0} className={`scroll ${styles.body}`}>
      <Figures figures={{ matched, modified, upserted }}>
        {id && (
          <Button small icon={Undo2} busy={undoing} onClick={() => undoWrite(id)}>
            Undo
          </Button>
        )}
      </Figures>
      {ending && (
        <Notice tone={failure ? 'danger' : 'warning'} details={failure?.details}>
          {ending}
        </Notice>
      )}
      {warning && (
        <Notice tone="warning" hint={warning.hint}>
          {warning.message}
        </Notice>
      )}
      {!ending && matched > modified && (
        <p className="caption">
          The update changed nothing in {formatCount(matched - modified)} of the matches.
        </p>
      )}
      <DocumentChanges label="Written" changes={changes} display={display} />
      {changes.length > 0 && changes.length < modified && (
        <p className="caption">
          The first {changes.length} of {formatCount(modified)}.
        </p>
      )}
      {command.method === 'findOneAndUpdate' && change && (
        <>
          <h3 className="heading">{returnedLabel}</h3>
          {returned ? (
            <DocumentText label={returnedLabel} document={returned} display={display} />
          ) : (
            <p className="caption">There was none: the upsert created it.</p>
          )}
        </>
      )}
    </section>
  );
}
