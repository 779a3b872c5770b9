import type { ReactNode } from 'react';
import type { CSharpBlank } from '../../../core/csharp/values/reader';
import { findField, type SampledField, usualType } from '../../../core/query/sampled-fields';
import { useSettled } from '../../state/use-settled';
import { Checkbox } from '../../ui/Controls';
import { ErrorNotice } from '../../ui/Feedback';
import { CodeInput } from '../../widgets/code/CodeInput';
import styles from './Code.module.css';
import { type LiveReading, parseBlank } from './use-reading';

/** By the name of a C# type or of a BSON type. */
const EXAMPLES: readonly (readonly [RegExp, string])[] = [
  [/^(list|array|I?(ReadOnly)?(List|Collection|Enumerable|HashSet)<.*|.*\[\])\??$/, '["a", "b"]'],
  [/^(string|char)\??$/, '"text"'],
  [/^date|^DateTime/, 'ISODate("2031-05-06")'],
  [/^objectId/i, 'ObjectId("…")'],
  [/^(binary|Guid)/, 'UUID("…")'],
  [/^bool/, 'true'],
  [/^(number|u?int|u?long|u?short|double|float|decimal)/, '5'],
  [/^(document|BsonDocument|Expression|\w+Definition|I?Dictionary)/, '{ name: "text" }'],
];

function example(
  { name, path, type, choices }: CSharpBlank,
  fields: readonly SampledField[],
): string {
  if (choices) return choices.map((choice) => `"${choice}"`).join(', ');
  const kind = type ?? (path && usualType(findField(fields, path)?.types ?? [])) ?? name;
  return EXAMPLES.find(([pattern]) => pattern.test(kind))?.[1] ?? '5, "text", [1, 2] or { a: 1 }';
}

interface BlanksProps extends Pick<LiveReading, 'reading' | 'choices' | 'choose'> {
  readonly fields: readonly SampledField[];
  readonly onSubmit: () => void;
}

/** An input for each value that the code takes from elsewhere, and a switch for each condition. */
export function Blanks({
  reading,
  choices: { typed, switches },
  choose,
  fields,
  onSubmit,
}: BlanksProps): ReactNode {
  const settled = useSettled(typed);
  if (!reading) return null;
  // A condition that is just one variable needs no input beside its switch.
  const blanks = reading.blanks.filter(
    ({ name, optional }) =>
      !optional ||
      typed.get(name) ||
      !reading.switches.some((each) => each.name.replace(/^!/, '') === name),
  );
  return (
    <>
      {blanks.length > 0 && (
        <section className={styles.pairs} aria-label="Blanks">
          <h3 className="heading">Values that the code takes from elsewhere</h3>
          {blanks.map((blank) => {
            const { name, type, optional } = blank;
            const text = typed.get(name) ?? '';
            const { problem } = parseBlank(text);
            // The message moves the input, so it comes and goes only in a pause.
            const settledProblem = parseBlank(settled.get(name) ?? '').problem;
            return (
              <div key={name}>
                <span className="row" title={type ? `${type} ${name}` : name}>
                  <code className="truncate">{name}</code>
                  <span className={`caption truncate ${styles.type}`}>
                    {[type, optional && 'optional'].filter(Boolean).join(', ')}
                  </span>
                </span>
                <CodeInput
                  label={`Value of ${name}`}
                  placeholder={example(blank, fields)}
                  value={text}
                  problem={problem}
                  onSubmit={onSubmit}
                  onChange={(value) => choose({ typed: new Map(typed).set(name, value) })}
                />
                {settledProblem && <ErrorNotice error={settledProblem} />}
              </div>
            );
          })}
        </section>
      )}
      {reading.switches.length > 0 && (
        <section className={styles.switches} aria-label="Conditions">
          <h3 className="heading">Conditions that shape the query</h3>
          {reading.switches.map(({ name, on, decided }) => (
            <Checkbox
              key={name}
              checked={decided ? on : (switches.get(name) ?? on)}
              disabled={decided}
              onChange={(checked) => choose({ switches: new Map(switches).set(name, checked) })}
            >
              <code className="truncate" title={name}>
                {name}
              </code>
              {decided && <span className={`caption ${styles.type}`}>follows the values</span>}
            </Checkbox>
          ))}
        </section>
      )}
    </>
  );
}
