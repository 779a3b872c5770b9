import { WandSparkles, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { bsonArray } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { parseDocuments, printValue } from '../../../core/syntax';
import { reportError } from '../../state/api';
import { useCommand } from '../../state/commands';
import {
  changeDraft,
  type EditorSession,
  type SaveProblem,
  setSession,
  useEditor,
} from '../../state/drafts/store';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import { useSettings } from '../../state/settings';
import { Button, IconButton } from '../../ui/Button';
import { Badge, ErrorNotice, Notice } from '../../ui/Feedback';
import { useFocusHandover } from '../../ui/focus-request';
import { formatKeys } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { MonacoEditor } from '../../widgets/code/monaco/MonacoEditor';
import type { DraftAnalysis } from './analysis';
import { Conflict } from './Conflict';
import { discardDraft } from './discard';
import styles from './Editor.module.css';
import { PendingChange } from './PendingChange';
import { turnIntoInsert } from './resolve-conflict';
import { saveSession } from './save';
import { useSaving } from './saving';
import { useAnalysis } from './use-analysis';

export function EditorPanel({ tabId }: { readonly tabId: string }): ReactNode {
  const session = useEditor(({ sessions }) => sessions[tabId]);
  return session && <Editor tabId={tabId} session={session} />;
}

function Editor({
  tabId,
  session,
}: {
  readonly tabId: string;
  readonly session: EditorSession;
}): ReactNode {
  const { draft, readOnly } = session;
  const dirty = useEditor(({ drafts }) => draft.id in drafts);
  const vocabulary = useVocabulary(useFields(draft.target), 'document');
  const { analysis, current } = useAnalysis(draft);
  const { busy, ...saveProblem } = useSaving(draft.id);
  const { theirs, deleted } = saveProblem;
  const blocked =
    busy ||
    Boolean(readOnly ?? theirs ?? deleted) ||
    (current && Boolean(analysis?.problem ?? analysis?.refusal));
  const save = (): void => saveSession(tabId);
  useCommand('saveDocument', blocked ? undefined : save);
  useFocusHandover();

  const title = readOnly ? 'View document' : draft.original ? 'Edit document' : 'Insert documents';
  return (
    <aside className="pane" aria-label="Editor">
      <div className="toolbar">
        <h2 className="heading">{title}</h2>
        {dirty && <Badge tone="info">Draft</Badge>}
        <span className="grow" />
        {!readOnly && (
          <IconButton
            small
            icon={WandSparkles}
            label="Tidy the text"
            onClick={() => formatDraft(tabId, draft)}
          />
        )}
        <IconButton
          small
          icon={X}
          label={dirty ? 'Close and keep the draft' : 'Close the editor'}
          onClick={() => setSession(tabId, undefined)}
        />
      </div>
      {readOnly && (
        <Notice flush tone="info">
          {readOnly}
        </Notice>
      )}
      <MonacoEditor
        label="Document editor"
        value={draft.text}
        readOnly={readOnly !== undefined}
        problem={current ? analysis?.problem : undefined}
        vocabulary={vocabulary}
        autoFocus
        onChange={(text) => changeDraft(tabId, { text })}
      />
      {!readOnly && (
        <>
          <SaveOutlook draft={draft} saveProblem={saveProblem} analysis={analysis} />
          <div className={styles.footer}>
            <TargetLine target={draft.target} />
            <span className="grow" />
            <Button disabled={busy} onClick={() => discardDraft(draft, tabId)}>
              {dirty ? 'Discard' : 'Cancel'}
            </Button>
            <Button
              variant="primary"
              title={formatKeys('CmdOrCtrl+S')}
              busy={busy}
              disabled={blocked}
              onClick={save}
            >
              Save
            </Button>
          </div>
        </>
      )}
    </aside>
  );
}

function formatDraft(tabId: string, draft: Draft): void {
  try {
    const documents = parseDocuments(draft.text);
    const only = documents.length === 1 ? documents[0] : undefined;
    changeDraft(tabId, {
      text: printValue(only ?? bsonArray(documents), 'shell', useSettings.getState()),
    });
  } catch (problem) {
    reportError(problem);
  }
}

interface SaveOutlookProps {
  readonly draft: Draft;
  readonly saveProblem: SaveProblem;
  readonly analysis: DraftAnalysis | undefined;
}

/** Why the last save failed, or what the next one will do. */
function SaveOutlook({ draft, saveProblem, analysis }: SaveOutlookProps): ReactNode {
  const { failure, theirs, deleted } = saveProblem;
  return (
    <div className={styles.outcome}>
      {failure && <ErrorNotice error={failure} />}
      {deleted && (
        <Notice
          tone="danger"
          hint="Your draft is kept."
          actions={
            <Button small onClick={() => turnIntoInsert(draft)}>
              Insert it again
            </Button>
          }
        >
          Someone else deleted this document, so nothing was saved.
        </Notice>
      )}
      {theirs && <Conflict draft={draft} theirs={theirs} />}
      {!theirs && !deleted && analysis && <PendingChange draft={draft} analysis={analysis} />}
    </div>
  );
}
