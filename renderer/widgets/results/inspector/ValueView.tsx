import { Fragment, type ReactNode, useMemo, useState } from 'react';
import type { RawValue } from '../../../../core/bson';
import { useSettings } from '../../../state/settings';
import { Button } from '../../../ui/Button';
import { Segmented } from '../../../ui/Controls';
import { formatBytes } from '../../../ui/format';
import { LongCode } from '../../code/Code';
import { tokenColor } from '../../code/highlight';
import { Picture } from '../../values/Picture';
import { readFullSize } from './full-size';
import styles from './Inspector.module.css';

/** Laying out more text than this would hold up the arrow keys, so the rest waits for a click. */
const SHOWN_AT_FIRST = 60_000;

const FIRST_CHOICES = { isWhole: false, form: 'readable' as 'readable' | 'stored' };

export function ValueView({
  raw,
  name,
  row,
}: {
  readonly raw: RawValue;
  readonly name: string;
  readonly row: number;
}): ReactNode {
  const display = useSettings();
  // A key would reset these too, but would also build every line anew for each row.
  const place = `${row} ${name}`;
  const [chosen, setChosen] = useState({ ...FIRST_CHOICES, place });
  const choices = chosen.place === place ? chosen : { ...FIRST_CHOICES, place };
  const { isWhole, form } = choices;
  const { type, bytes, start, end } = raw;
  const {
    text,
    isCode,
    isShortened,
    json,
    image,
    facts = {},
  } = useMemo(
    () => readFullSize({ type, bytes, start, end }, display, isWhole),
    [type, bytes, start, end, display, isWhole],
  );
  const isReadable = form === 'readable';
  const full = (isReadable && json) || text;
  const shown = isWhole ? full : full.slice(0, SHOWN_AT_FIRST);
  const forms = [
    { value: 'readable', label: image ? 'Image' : 'Formatted' },
    { value: 'stored', label: 'As stored' },
  ] as const;
  return (
    <div className={styles.content} tabIndex={0}>
      {(image || json) && (
        <Segmented
          label={`Show ${name} as`}
          value={form}
          options={forms}
          onChange={(next) => setChosen({ ...choices, form: next })}
        />
      )}
      {image && isReadable ? (
        <Picture key={place} image={image} name={name} className={styles.image} />
      ) : (
        <>
          <pre style={{ color: type === 'binary' ? undefined : tokenColor(type) }}>
            {isCode || full !== text ? <LongCode text={shown} /> : shown}
          </pre>
          {(isShortened || shown.length < full.length) && (
            <Button small onClick={() => setChosen({ ...choices, isWhole: true })}>
              Shortened. Show all {formatBytes(end - start)}
            </Button>
          )}
        </>
      )}
      {Object.keys(facts).length > 0 && (
        <dl>
          {Object.entries(facts).map(([label, fact]) => (
            <Fragment key={label}>
              <dt>{label}</dt>
              <dd className="mono">{fact}</dd>
            </Fragment>
          ))}
        </dl>
      )}
    </div>
  );
}
