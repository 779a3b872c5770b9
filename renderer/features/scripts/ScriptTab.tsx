import { FileDown, FlaskConical, FolderOpen, Play, RotateCcw, Square } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import type { StoredScript, Tab } from '../../../core/contract';
import { reportError } from '../../state/api';
import { scopeKey, useListings } from '../../state/catalog';
import { useCommand } from '../../state/commands';
import { useConnection } from '../../state/connections';
import { useWatchedJob } from '../../state/jobs';
import { loadScripts, storeScript, useScripts } from '../../state/scripts';
import { updateTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { formatKeys } from '../../ui/format';
import { ConnectionDot, ConnectionMarks } from '../../widgets/ConnectionMarks';
import { Split } from '../../widgets/Split';
import { openScriptFile, saveScriptFile } from './files';
import { OutputPane } from './OutputPane';
import { chooseRunDatabase, resetScript, runScript, scriptJobKey, useScriptRuns } from './runs';
import { ScriptEditor, type ScriptEditorHandle } from './ScriptEditor';
import { ScriptLibrary } from './ScriptLibrary';
import styles from './Scripts.module.css';

/** The connection and the database that the next run starts in. */
function RunTarget({
  script,
  database,
  isLocked,
}: {
  readonly script: StoredScript;
  readonly database: string;
  readonly isLocked: boolean;
}): ReactNode {
  const { id, connectionId } = script;
  const connection = useConnection(connectionId);
  const listed = useListings((listings) => listings[scopeKey({ connectionId })]?.entries);
  const names = new Set([...(listed ?? []).map(({ name }) => name), database]);
  const choose = (chosen: string): void => {
    storeScript({ ...script, database: chosen });
    chooseRunDatabase(id, chosen);
    updateTab(id, ({ target }) => ({ target: { ...target, database: chosen } }));
  };
  return (
    <span className={`row caption ${styles.target}`}>
      {connection && <ConnectionDot connection={connection} />}
      <span className="truncate">{connection?.name} ›</span>
      <Select
        small
        aria-label="Database"
        disabled={isLocked}
        value={database}
        options={[...names].map((name) => ({ value: name, label: name }))}
        onChange={choose}
      />
      {connection && <ConnectionMarks connection={connection} />}
    </span>
  );
}

function Workbench({ script }: { readonly script: StoredScript }): ReactNode {
  const { id } = script;
  const run = useScriptRuns((runs) => runs[id]);
  const job = useWatchedJob(scriptJobKey(id));
  const editor = useRef<ScriptEditorHandle>(null);
  const [hasSelection, setHasSelection] = useState(false);
  const database = run?.database ?? script.database;
  const start = (isDry: boolean): void =>
    void runScript(script, isDry, editor.current?.selection());
  const open = (): void => void openScriptFile(script).catch(reportError);
  const save = (): void => void saveScriptFile(script).catch(reportError);
  const goToLine = (line: number): void => editor.current?.goToLine(line);
  useCommand('run', () => start(false));
  useCommand('dryRun', () => start(true));
  useCommand('stop', job?.stop);
  useCommand('openScriptFile', open);
  useCommand('saveScriptFile', save);
  // Ctrl+S belongs to this command.
  useCommand('saveDocument', save);
  const failure = run?.text === script.text ? run.outcome : undefined;
  return (
    <div className="pane">
      <div className="toolbar">
        <Button
          variant="primary"
          icon={Play}
          busy={job && !run?.isDry && !run?.question}
          disabled={job !== undefined}
          title={formatKeys('CmdOrCtrl+Enter')}
          onClick={() => start(false)}
        >
          Run script
        </Button>
        <Button
          icon={FlaskConical}
          busy={job && run?.isDry}
          disabled={job !== undefined}
          title="Lists the writes, and makes none"
          onClick={() => start(true)}
        >
          Dry run
        </Button>
        {job && !run?.question && (
          <Button icon={Square} busy={job.stopping} onClick={job.stop}>
            Stop
          </Button>
        )}
        {hasSelection && !job && <span className="caption">Selection only</span>}
        <span className="grow" />
        <RunTarget script={script} database={database} isLocked={job !== undefined} />
        <ScriptLibrary current={script} />
        <IconButton icon={FolderOpen} label="Open a .js file" onClick={open} />
        <IconButton icon={FileDown} label="Save as a .js file" onClick={save} />
        <IconButton
          icon={RotateCcw}
          label="Forget the variables and the output"
          disabled={!run || job !== undefined}
          onClick={() => resetScript(id)}
        />
      </div>
      <Split
        id="script-editor"
        label="the script editor"
        at="top"
        size={Math.round(window.innerHeight * 0.33)}
        minSize={80}
        minMainSize={200}
        side={
          <ScriptEditor
            ref={editor}
            script={script}
            database={database}
            errorLine={failure?.line}
            errorMessage={failure?.failure?.message}
            onSelection={setHasSelection}
          />
        }
      >
        <OutputPane script={script} run={run} onStop={() => job?.stop()} onLine={goToLine} />
      </Split>
    </div>
  );
}

export function ScriptTab({ tab: { id, target } }: { readonly tab: Tab }): ReactNode {
  useEffect(loadScripts, []);
  const { scripts, isLoaded } = useScripts();
  const { connectionId, database } = target;
  // A script with no text is not stored, although its tab is.
  const script =
    scripts[id] ?? (isLoaded && { id, connectionId, database, text: '', changedAt: 0 });
  return script && <Workbench script={script} />;
}
