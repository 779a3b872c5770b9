import { useEffect, useMemo, useState } from 'react';
import { isPlainName, TYPE_LABELS } from '../../../core/bson';
import { flattenFields, type SampledField } from '../../../core/query/sampled-fields';
import { CONSTRUCTORS } from '../../../core/syntax';
import { updateOperatorNames } from '../../../core/update/operators';
import type { Completion, Vocabulary } from './completion';

/** `document` is a stored document, which has plain names and no operators. */
type Kind = 'query' | 'update' | 'expression' | 'paths' | 'document' | 'script';
type Constants = typeof import('@mongodb-js/mongodb-constants');

const PUSH_MODIFIERS = ['$each', '$position', '$slice', '$sort'];

const OPERATORS: Partial<Record<Kind, (constants: Constants) => readonly string[]>> = {
  query: ({ QUERY_OPERATORS }) => [
    ...QUERY_OPERATORS.map(({ name }) => name),
    '$options',
    '$search',
  ],
  update: () => [...updateOperatorNames(), ...PUSH_MODIFIERS],
  expression: ({ STAGE_OPERATORS, EXPRESSION_OPERATORS, ACCUMULATORS, CONVERSION_OPERATORS }) =>
    [STAGE_OPERATORS, EXPRESSION_OPERATORS, ACCUMULATORS, CONVERSION_OPERATORS].flatMap((list) =>
      list.map(({ name }) => name),
    ),
  script: (constants) =>
    (['query', 'update', 'expression'] as const).flatMap(
      (kind) => OPERATORS[kind]?.(constants) ?? [],
    ),
};

const VALUES: readonly Completion[] = [
  ...CONSTRUCTORS.map(({ name, snippet, detail }) => ({
    label: name,
    detail,
    insert: snippet
      .replace(/\$\{1:[^}]*\}/, '$$1')
      .replace(/\$\{\d+:([^}]*)\}/g, '$1')
      .replace(/\$[02-9]/g, ''),
  })),
  ...['true', 'false', 'null'].map((label) => ({ label, insert: label })),
];

const nameCompletion = (label: string, detail: string): Completion => ({
  label,
  detail,
  insert: `${isPlainName(label.replace(/^\$/, '')) ? label : JSON.stringify(label)}: `,
});

/** What completion offers in an input of this kind. */
export function useVocabulary(fields: readonly SampledField[], kind: Kind): Vocabulary {
  const [constants, setConstants] = useState<Constants>();
  // The operator tables are large, so they load after the fields and never before the first rows.
  const wanted = fields.length > 0 && kind in OPERATORS;
  useEffect(() => {
    if (wanted)
      void import('@mongodb-js/mongodb-constants').then((module) => setConstants(() => module));
  }, [wanted]);
  return useMemo(() => {
    const operators = (constants && OPERATORS[kind]?.(constants)) ?? [];
    const names = [
      ...flattenFields(fields).map(({ name, path, types }) =>
        nameCompletion(
          kind === 'document' ? name : path,
          types.map((type) => TYPE_LABELS[type]).join(', '),
        ),
      ),
      ...operators.map((name) => nameCompletion(name, 'operator')),
    ];
    return {
      names: [...new Map(names.map((item) => [item.label, item])).values()],
      values: VALUES,
    };
  }, [fields, kind, constants]);
}
