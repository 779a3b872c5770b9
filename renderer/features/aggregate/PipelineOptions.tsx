import { SlidersHorizontal } from 'lucide-react';
import type { ReactNode } from 'react';
import { PIPELINE_OPTIONS, type PipelineOptionName } from '../../../core/pipeline';
import { changeOption, type TabPipeline } from '../../state/tab/pipeline';
import { IconButton } from '../../ui/Button';
import { Field, Segmented, TextInput } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
import { Popover } from '../../ui/Popover';
import { Highlighted } from '../../widgets/code/Code';
import styles from './Aggregate.module.css';

const TYPED_OPTIONS: readonly (readonly [PipelineOptionName, label: string, example: string])[] = [
  ['collation', 'Collation', '{ locale: "en", strength: 2 }'],
  ['hint', 'Index hint', '{ status: 1 } or "status_1"'],
  ['let', 'Variables (let)', '{ least: 100 }, used as "$$least"'],
  ['maxTimeMS', 'Time limit in milliseconds', 'None'],
];

const DISK_USE = [
  { value: '', label: "Server's default" },
  { value: 'true', label: 'Allow' },
  { value: 'false', label: 'Forbid' },
] as const;

interface PipelineOptionsProps {
  readonly tabId: string;
  readonly current: TabPipeline;
}

export function PipelineOptions({ tabId, current }: PipelineOptionsProps): ReactNode {
  const { optionTexts, optionProblems, problem } = current;
  const trigger = (
    <IconButton
      icon={SlidersHorizontal}
      label="Pipeline options"
      disabled={problem !== undefined}
    />
  );
  return (
    <Popover label="Pipeline options" width={340} align="end" trigger={trigger}>
      {() => (
        <div className={styles.form}>
          {TYPED_OPTIONS.map(([name, label, example]) => (
            <Field key={name} label={label} help={optionProblems[name]}>
              <TextInput
                mono
                placeholder={example}
                aria-invalid={name in optionProblems}
                value={optionTexts[name] ?? ''}
                onChange={(text) => changeOption(tabId, name, text)}
              />
            </Field>
          ))}
          <div className={styles.diskUse}>
            <span className="caption">Disk use</span>
            <Segmented
              label="Disk use"
              value={optionTexts.allowDiskUse ?? ''}
              options={DISK_USE}
              onChange={(text) => changeOption(tabId, 'allowDiskUse', text)}
            />
          </div>
        </div>
      )}
    </Popover>
  );
}

/** Options change the results, so those that are set stay in view. */
export function OptionsLine({ current }: { readonly current: TabPipeline }): ReactNode {
  const { optionTexts, optionProblems } = current;
  const mistaken = PIPELINE_OPTIONS.find((name) => optionProblems[name]);
  if (mistaken) {
    return (
      <Notice flush tone="danger">
        Correct {mistaken} under Pipeline options. {optionProblems[mistaken]}
      </Notice>
    );
  }
  const text = PIPELINE_OPTIONS.filter((name) => optionTexts[name]?.trim())
    .map((name) => `${name}: ${optionTexts[name]}`)
    .join(', ');
  if (!text) return null;
  return (
    <section aria-label="Options in use" className={`row ${styles.options}`}>
      <span className="caption">Options</span>
      <code className="truncate selectable" title={text}>
        <Highlighted text={text} />
      </code>
    </section>
  );
}
