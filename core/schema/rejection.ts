import { joinPath } from '../bson';

/** One level of the server's account of a failed validation. */
interface Detail {
  readonly operatorName?: string;
  readonly propertyName?: string;
  readonly itemIndex?: number;
  readonly specifiedAs?: Readonly<Record<string, unknown>>;
  readonly reason?: string;
  readonly description?: string;
  readonly missingProperties?: readonly string[];
  readonly additionalProperties?: readonly string[];
  readonly consideredType?: string;
  readonly consideredValue?: unknown;
  readonly duplicatedValue?: unknown;
  readonly details?: Detail | readonly Detail[];
  readonly schemaRulesNotSatisfied?: readonly Detail[];
  readonly propertiesNotSatisfied?: readonly Detail[];
  readonly clausesNotSatisfied?: readonly Detail[];
  readonly schemasNotSatisfied?: readonly Detail[];
}

const LONGEST_VALUE = 60;

function show(value: unknown): string {
  const text =
    JSON.stringify(value, (_name, item) => (typeof item === 'bigint' ? `${item}` : item)) ?? '';
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/**
 * A sentence for each broken rule, naming the field. `details` is the error's `errInfo.details`.
 */
export function explainRejection(details: unknown): string[] {
  return typeof details === 'object' && details !== null ? explain(details, [], undefined) : [];
}

function explain(
  detail: Detail,
  outer: readonly (string | number)[],
  described: string | undefined,
): string[] {
  const {
    operatorName = 'a rule',
    specifiedAs = {},
    missingProperties,
    additionalProperties,
  } = detail;
  const step = detail.propertyName ?? detail.itemIndex;
  const path = step === undefined ? outer : [...outer, step];
  const description = detail.description ?? described;
  const named = (name: string): string => joinPath([...path, name]);
  if (missingProperties)
    return missingProperties.map((name) => `${named(name)} is missing (required).`);
  if (additionalProperties)
    return additionalProperties.map(
      (name) => `${named(name)} is not allowed (additionalProperties).`,
    );
  const inner = [
    detail.details ?? [],
    detail.schemaRulesNotSatisfied ?? [],
    detail.propertiesNotSatisfied ?? [],
    detail.clausesNotSatisfied ?? [],
    detail.schemasNotSatisfied ?? [],
  ].flat();
  if (inner.length > 0) return inner.flatMap((child) => explain(child, path, description));
  // A query operator names its field in the rule itself.
  const name = Object.keys(specifiedAs)[0] ?? '';
  const rule = specifiedAs[name];
  const isQuery = operatorName.startsWith('$') && !name.startsWith('$');
  const field = (isQuery ? name : joinPath(path)) || 'The document';
  const value = detail.duplicatedValue ?? detail.consideredValue;
  const found = detail.consideredType ?? (value === undefined ? undefined : show(value));
  const cause = [detail.reason, found && `(${found})`].filter(Boolean).join(' ');
  const wanted = rule === undefined || rule === true ? '' : ` ${show(rule)}`;
  return [
    `${field} breaks ${operatorName}${wanted}: ${cause}.${description ? ` ${description}` : ''}`,
  ];
}
