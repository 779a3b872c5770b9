import { Braces } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import { type BsonDocument, doc } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { previewValue } from '../../../core/display';
import { call } from '../../state/api';
import type { ProjectSummary } from '../../state/csharp/project';
import { askCSharpWorker } from '../../state/csharp/worker';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { EmptyState, ErrorState, Notice } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import styles from './Code.module.css';

const SAMPLE_SIZE = 1000;
const TYPING_PAUSE_MS = 150;

interface ClassCheckPaneProps {
  readonly text: string;
  readonly target: Target;
  readonly project: ProjectSummary | undefined;
  readonly onShow: (filter: BsonDocument) => void;
}

/** The documents of a sample that the driver could not read into the class. */
export function ClassCheckPane({ text, target, project, onShow }: ClassCheckPaneProps): ReactNode {
  const settings = useSettings();
  const { csharpDriver: driver } = settings;
  const [name, setName] = useState<string>();
  const { value: sample, error: sampleError } = useLoaded(
    useCallback(
      (signal) => call('documents/sample', { ...target, size: SAMPLE_SIZE }, { signal }),
      [target],
    ),
  );
  const { value, error } = useLoaded(
    useCallback(
      async () =>
        sample &&
        project &&
        askCSharpWorker('check', { text, sample, name, driver, collection: target.collection }),
      [sample, project, text, name, driver, target],
    ),
    TYPING_PAUSE_MS,
  );
  const failure = sampleError ?? error;
  if (failure) return <ErrorState error={failure} />;
  if (!value) return <EmptyState title="Sampling" />;
  const { names, check } = value;
  if (names.length === 0)
    return (
      <EmptyState
        icon={Braces}
        title="There are no classes yet"
        detail="Paste them, or choose your project's folder."
      />
    );
  const options = names.map((each) => ({ value: each, label: each }));
  return (
    <>
      <Select
        aria-label="Class"
        value={value.name ?? ''}
        options={
          value.name
            ? options
            : [{ value: '', label: `Choose the class of ${target.collection}` }, ...options]
        }
        onChange={setName}
      />
      {check && (
        <Notice tone={check.failing > 0 ? 'warning' : check.checked > 0 ? 'success' : 'info'}>
          {check.failing > 0
            ? `${formatCount(check.failing)} of ${plural(check.checked, 'sampled document')} would throw.`
            : `None of ${plural(check.checked, 'sampled document')} would throw.`}
        </Notice>
      )}
      {check && (
        <div className={styles.problems}>
          <ul aria-label="Problems">
            {check.problems.map(({ path, reason, ids }) => (
              <li key={`${path} ${reason}`}>
                <div className="grow selectable">
                  <p>
                    <code>{path || 'The document'}</code>: {reason}
                  </p>
                  <p className="caption truncate mono">
                    _id{' '}
                    {ids
                      .slice(0, 5)
                      .map((id) => previewValue(id, settings, 40))
                      .join(', ')}
                  </p>
                </div>
                <Button small onClick={() => onShow(doc({ _id: doc({ $in: ids }) }))}>
                  Show {formatCount(ids.length)}
                </Button>
              </li>
            ))}
          </ul>
          {check.caveats.map((caveat) => (
            <p key={caveat} className="caption selectable">
              {caveat}
            </p>
          ))}
        </div>
      )}
    </>
  );
}
