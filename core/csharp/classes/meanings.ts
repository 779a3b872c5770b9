import type { ValueMeaning } from '../../meanings/meaning';
import type { ClassMaps } from './class-maps';
import { enumMeaning } from './enums';
import type { StoredShape } from './shapes';

/** What a class says that the values at a path of element names mean. */
export function declaredMeaning(
  classes: ClassMaps,
  shape: StoredShape,
  path: readonly string[],
): ValueMeaning | undefined {
  if (shape.kind === 'list') return declaredMeaning(classes, shape.item, path);
  const [name, ...rest] = path;
  if (name !== undefined) {
    const inner =
      shape.kind === 'class'
        ? classes.classMap(shape).members.find(({ element }) => element === name)?.shape
        : shape.kind === 'dictionary'
          ? shape.value
          : undefined;
    return inner && declaredMeaning(classes, inner, rest);
  }
  if ((shape.kind !== 'enum' && shape.kind !== 'scalar') || shape.representation === 'String')
    return undefined;
  if (shape.kind === 'enum') return enumMeaning(shape.declaration);
  if (shape.type === 'DateTime' && shape.representation === 'Int64') return { kind: 'ticks' };
  return shape.type === 'DateTimeOffset' && shape.representation !== 'DateTime'
    ? { kind: 'dateTimeOffset' }
    : undefined;
}
