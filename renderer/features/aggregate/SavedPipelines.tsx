import { Bookmark, X } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import type { SavedPipeline, Target } from '../../../core/contract';
import type { PipelineOptionTexts, Stage } from '../../../core/pipeline';
import { call, reportError } from '../../state/api';
import { replaceStages } from '../../state/tab/pipeline';
import { useLoaded } from '../../state/use-request';
import { Button, IconButton } from '../../ui/Button';
import { EmptyState, ErrorNotice } from '../../ui/Feedback';
import { NameForm } from '../../ui/NameForm';
import { showToast } from '../../ui/overlays';
import { Popover } from '../../ui/Popover';
import styles from './Aggregate.module.css';

interface SavedPipelinesProps {
  readonly tabId: string;
  readonly target: Target;
  readonly stages: readonly Stage[];
  readonly options: PipelineOptionTexts;
}

export function SavedPipelines(props: SavedPipelinesProps): ReactNode {
  const trigger = (
    <Button variant="quiet" icon={Bookmark}>
      My pipelines
    </Button>
  );
  return (
    <Popover label="Saved pipelines" width={440} trigger={trigger}>
      {(close) => <SavedList {...props} onOpened={close} />}
    </Popover>
  );
}

function SavedList({
  tabId,
  target,
  stages,
  options,
  onOpened,
}: SavedPipelinesProps & { readonly onOpened: () => void }): ReactNode {
  const [name, setName] = useState('');
  const {
    value: saved,
    error,
    reload,
  } = useLoaded(useCallback(() => call('pipelines/list', target), [target]));
  const namesake = saved?.find((entry) => entry.name === name.trim());

  const forget = async (entry: SavedPipeline): Promise<void> => {
    await call('pipelines/remove', entry);
    reload();
    offerBack('Deleted', entry, reload);
  };
  const save = async (): Promise<void> => {
    await call('pipelines/save', { target, name: name.trim(), stages: [...stages], options });
    reload();
    if (namesake) offerBack('Replaced', namesake, reload);
  };
  return (
    <>
      {error && <ErrorNotice error={error} />}
      {saved?.length === 0 && (
        <EmptyState icon={Bookmark} title="No saved pipelines for this collection" />
      )}
      <ul className={styles.saved}>
        {saved?.map((entry) => (
          <li key={entry.name} className="row">
            <button
              type="button"
              className="row grow"
              onClick={() => {
                replaceStages(tabId, entry.stages, `Opened ${entry.name}.`, entry.options ?? {});
                onOpened();
              }}
            >
              <span className="heading">{entry.name}</span>
              <code className="muted truncate">
                {entry.stages.map(({ operator }) => operator).join(' ')}
              </code>
            </button>
            <IconButton
              small
              icon={X}
              label={`Forget ${entry.name}`}
              onClick={() => forget(entry).catch(reportError)}
            />
          </li>
        ))}
      </ul>
      <NameForm
        label="Pipeline name"
        placeholder="Name this pipeline to keep it"
        className={styles.naming}
        name={name}
        onName={setName}
        onSubmit={() => save().catch(reportError)}
      >
        <Button type="submit" disabled={name.trim() === '' || stages.length === 0}>
          {namesake ? 'Replace' : 'Save pipeline'}
        </Button>
      </NameForm>
    </>
  );
}

const offerBack = (verb: string, entry: SavedPipeline, reload: () => void): void =>
  showToast({
    tone: 'info',
    message: `${verb} the pipeline ${entry.name}.`,
    action: {
      label: 'Undo',
      run: () =>
        void call('pipelines/save', { ...entry, stages: [...entry.stages] }).then(
          reload,
          reportError,
        ),
    },
  });
