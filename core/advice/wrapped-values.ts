import {
  type BsonValue,
  bsonArray,
  build,
  doc,
  isWithinPath,
  pathPrefixes,
  splitPath,
} from '../bson';
import { findField, flattenFields, type SampledField } from '../query/sampled-fields';
import type { Advice, AdviceContext } from './advice';

const isWrapper = ({ children }: SampledField): boolean =>
  ['_t', '_v'].every((name) => children.some((child) => child.name === name));

const isType = (value: string, type: string): BsonValue =>
  doc({ $eq: [doc({ $type: value }), type] });

/** `value` with the wrapper at `names` opened. Whatever has another shape stays as it is. */
function unwrapped(
  value: string,
  names: readonly string[],
  chain: readonly SampledField[],
  inArray = false,
): BsonValue {
  const [field, ...deeper] = chain;
  const [name, ...rest] = names;
  const wrapped = doc({
    $and: [isType(value, 'object'), doc({ $not: [isType(`${value}._v`, 'missing')] })],
  });
  const single =
    name === undefined
      ? doc({ $cond: [wrapped, `${value}._v`, value] })
      : doc({
          $cond: [
            isType(value, 'object'),
            doc({
              $mergeObjects: [value, doc({ [name]: unwrapped(`${value}.${name}`, rest, deeper) })],
            }),
            value,
          ],
        });
  if (inArray || !field?.types.includes('array')) return single;
  const item = `item${names.length}`;
  const each = doc({
    $map: doc({ input: value, as: item, in: unwrapped(`$$${item}`, names, chain, true) }),
  });
  return doc({ $cond: [doc({ $isArray: value }), each, single] });
}

/** If `paths` is given, the advice covers only the wrapped values that those paths reach. */
export function wrappedValueAdvice(
  paths: readonly string[] | undefined,
  { fields }: AdviceContext,
): Advice[] {
  const concerns = ({ path }: SampledField): boolean =>
    paths?.some(
      (other) => isWithinPath(other, path) && !/^\._[tv]\b/.test(other.slice(path.length)),
    ) ?? true;
  return flattenFields(fields)
    .filter((field) => isWrapper(field) && concerns(field) && !/(^|\.)(_v\.|\$)/.test(field.path))
    .map(({ path }) => {
      const chain = pathPrefixes(path).flatMap((prefix) => findField(fields, prefix) ?? []);
      const [top = '', ...rest] = splitPath(path);
      return {
        rule: 'wrapped-value',
        message: `${path} is wrapped in _t and _v.`,
        reason: `The .NET driver does that to a value declared as object or as an interface. The value itself is at ${path}._v.`,
        fix: {
          label: 'Prepare an update that unwraps it',
          command: {
            method: 'updateMany',
            filter: doc({ [`${path}._v`]: doc({ $exists: true }) }),
            update: bsonArray([
              doc({ $set: doc({ [top]: build(unwrapped(`$${top}`, rest, chain)) }) }),
            ]),
            arrayFilters: [],
            upsert: false,
          },
        },
      };
    });
}
