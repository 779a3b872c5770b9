import { type BsonValue, build, doc } from '../../bson';
import { type ShapeForm, type StoredShape, shapeName } from '../classes/shapes';
import { readClassMap } from './members';
import type { CSharpReader } from './reader';

/** The `_t` that the driver writes for an object whose member or collection is declared as `nominal`. */
export function writtenDiscriminator(
  reader: CSharpReader,
  actual: ShapeForm<'class'>,
  nominal: StoredShape | undefined,
): BsonValue | undefined {
  const { discriminator, hierarchy, requiresDiscriminator } = readClassMap(reader, actual);
  if (hierarchy && hierarchy.length > 1) return build(hierarchy);
  const isDeclaredType =
    nominal?.kind === 'class'
      ? nominal.declaration.name === actual.declaration.name
      : nominal?.kind !== 'object';
  const { bases, name } = actual.declaration;
  if (nominal?.kind === 'unseen' && bases.length > 0 && nominal.name !== name) {
    if (bases.some((base) => base.name === nominal.name)) return build(discriminator);
    reader.assume(
      `The field that gets the ${name} is taken to be declared as ${name}, so no _t is added.`,
    );
  }
  return hierarchy || requiresDiscriminator || !isDeclaredType ? build(discriminator) : undefined;
}

/** The condition on `_t` that finds a type and its subtypes. */
export function discriminatorCondition(reader: CSharpReader, type: StoredShape): BsonValue {
  if (type.kind !== 'class') {
    reader.assume(
      `Docent has not seen ${shapeName(type)}, so its discriminator is taken to be its name, and it is taken to have no subclasses.`,
    );
    return build(shapeName(type));
  }
  const { discriminator, hierarchy } = readClassMap(reader, type);
  const subtypes = reader.classes.library.subtypes(type.declaration.name);
  if (reader.options.driver === 2 || hierarchy || subtypes.length === 0)
    return build(discriminator);
  reader.assume(
    `The driver is taken to know the subclasses of ${shapeName(type)}, as it does once they are registered or used.`,
  );
  const others = subtypes.map(
    (declaration) =>
      readClassMap(reader, { kind: 'class', declaration, typeArguments: [] }).discriminator,
  );
  return doc({ $in: [discriminator, ...others].sort() });
}
