import { Plus } from 'lucide-react';
import { type ClipboardEvent, type ReactNode, useRef } from 'react';
import { NUMBER_OPERAND, type Operand, withText } from '../../../../core/filter';
import { Button } from '../../../ui/Button';
import { changeAndFocusItem } from '../focus';
import { useTail } from '../use-tail';
import styles from './Inputs.module.css';
import { OperandInput } from './OperandInput';
import { RemoveButton } from './RemoveButton';

interface CornersProps {
  /** Longitudes and latitudes by turns. */
  readonly values: readonly Operand[];
  readonly onChange: (values: readonly Operand[]) => void;
}

const AXES = ['Longitude', 'Latitude'];
const FEWEST_VALUES = 6;
const SHOWN_AT_FIRST = 12;

/** The corners of a polygon. Pasting any text with their coordinates fills them all. */
export function Corners({ values, onChange }: CornersProps): ReactNode {
  const list = useRef<HTMLDivElement>(null);
  const starts = values.flatMap((_, at) => (at % 2 === 0 ? [at] : []));
  const { countHidden, more } = useTail(starts.length, SHOWN_AT_FIRST);
  const onPaste = (event: ClipboardEvent): void => {
    const numbers = event.clipboardData.getData('text').match(/-?\d+(\.\d+)?(e[+-]?\d+)?/gi) ?? [];
    if (numbers.length < FEWEST_VALUES || numbers.length % 2 !== 0) return;
    event.preventDefault();
    onChange(numbers.map((text) => withText(NUMBER_OPERAND, text)));
  };
  const add = (): void =>
    changeAndFocusItem(
      () => onChange([...values, NUMBER_OPERAND, NUMBER_OPERAND]),
      list.current,
      starts.length - countHidden(starts.length + 1),
    );
  return (
    <div className={styles.form} onPaste={onPaste}>
      {more}
      <div ref={list} className={styles.entries}>
        {starts.slice(countHidden(starts.length)).map((start) => (
          <fieldset key={start} aria-label={`Corner ${start / 2 + 1}`} className={styles.corner}>
            {AXES.map((label, axis) => (
              <OperandInput
                key={label}
                label={label}
                showLabel
                fixedType
                operand={values[start + axis] ?? NUMBER_OPERAND}
                onChange={(next) => onChange(values.with(start + axis, next))}
              />
            ))}
            {values.length > FEWEST_VALUES && (
              <RemoveButton
                label="Remove corner"
                onClick={() => onChange(values.toSpliced(start, 2))}
              />
            )}
          </fieldset>
        ))}
      </div>
      <div className={styles.formFoot}>
        <Button small variant="quiet" icon={Plus} aria-label="Add corner" onClick={add}>
          Corner
        </Button>
        <span className="caption">Or paste coordinates. The last corner joins the first.</span>
      </div>
    </div>
  );
}
