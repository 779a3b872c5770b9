import { FilePen } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatPath, rawDocument, rawGet } from '../../../core/bson';
import type { Draft } from '../../../core/contract';
import { previewRaw } from '../../../core/display';
import { useEditor } from '../../state/drafts/store';
import { useSettings } from '../../state/settings';
import { formatNamespace } from '../../state/target';
import { Button } from '../../ui/Button';
import { formatAge, plural } from '../../ui/format';
import { openMenu } from '../../ui/overlays';
import { showDraft } from './discard';

function describe({ target, original, field, cellEdits }: Draft): string {
  if (cellEdits) return `${formatNamespace(target)}: edited cells`;
  const id = original && rawGet(rawDocument(original), ['_id']);
  const what = id ? previewRaw(id, useSettings.getState(), 26) : 'new document';
  return `${formatNamespace(target)}: ${field ? `${formatPath(field.path)} of ` : ''}${what}`;
}

/** Lists every unsaved draft, including those whose tab is closed. */
export function DraftsButton(): ReactNode {
  const count = useEditor(({ drafts }) => Object.keys(drafts).length);
  const list = (at: Element): void =>
    openMenu(
      at,
      Object.values(useEditor.getState().drafts).map((draft) => ({
        label: describe(draft),
        keys: formatAge(draft.changedAt),
        run: () => showDraft(draft),
      })),
    );
  return (
    count > 0 && (
      <Button small variant="quiet" icon={FilePen} onClick={(event) => list(event.currentTarget)}>
        {plural(count, 'draft')}
      </Button>
    )
  );
}
