import type { ReactNode } from 'react';
import type { BsonDocument } from '../../../core/bson';
import { printDocument } from '../../../core/syntax';
import { useSettings } from '../../state/settings';
import { Dialog } from '../../ui/Dialog';
import { MonacoEditor } from '../code/monaco/MonacoEditor';

export function DocumentDialog({
  document,
  onClose,
}: {
  readonly document: BsonDocument;
  readonly onClose: () => void;
}): ReactNode {
  return (
    <Dialog title="Document" width={720} onClose={onClose}>
      <div className="pane" style={{ flex: 'none', height: '60vh' }}>
        <MonacoEditor
          readOnly
          label="Document"
          value={printDocument(document, 'shell', useSettings())}
          onChange={() => undefined}
        />
      </div>
    </Dialog>
  );
}
