import { Copy, Inbox } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import { type ClassStyle, csharpModels, typescriptModels } from '../../../core/codegen';
import type { Target } from '../../../core/contract';
import { copyText } from '../../state/api';
import { useModels } from '../../state/fields/use-models';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { Segmented, toOptions } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { CodeView } from '../../widgets/code/Code';
import styles from './Code.module.css';
import { DriverChoice } from './ProjectBar';

const STYLES = toOptions<ClassStyle | 'typescript'>({
  attributes: 'C# with attributes',
  immutable: 'Immutable C#',
  classMap: 'C# with a class map',
  typescript: 'TypeScript',
});

export function ModelsDialog({
  target,
  onClose,
}: {
  readonly target: Target;
  readonly onClose: () => void;
}): ReactNode {
  const [style, setStyle] = useState<ClassStyle | 'typescript'>('attributes');
  const { value: models, error } = useModels(target);
  const driver = useSettings((settings) => settings.csharpDriver);
  const code = useMemo(
    () =>
      models?.documents
        ? style === 'typescript'
          ? typescriptModels(models)
          : csharpModels(models, style, driver)
        : undefined,
    [models, style, driver],
  );
  const footer = (
    <>
      <p className="caption grow">
        {models &&
          `From a sample of ${plural(models.documents, 'document')}. Rare fields may be missing.`}
      </p>
      <Button
        variant="primary"
        icon={Copy}
        disabled={!code}
        onClick={() => copyText(code ?? '', 'the classes')}
      >
        Copy
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Classes for ${target.collection}`}
      width={780}
      onClose={onClose}
      footer={footer}
    >
      <div className="row">
        <Segmented label="Style" value={style} options={STYLES} onChange={setStyle} />
        <span className="grow" />
        {style !== 'typescript' && <DriverChoice />}
      </div>
      <div className={styles.classes}>
        {error && <ErrorState error={error} />}
        {!error && !models && <EmptyState title="Sampling" />}
        {models?.documents === 0 && (
          <EmptyState icon={Inbox} title="There are no documents to describe" />
        )}
        {code && <CodeView boxed label="Classes" text={code} maxLines={1500} />}
      </div>
    </Dialog>
  );
}
