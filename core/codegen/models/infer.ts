import { storedOrder } from '../../advice/uuids';
import {
  asDocument,
  asItems,
  asString,
  type BsonDocument,
  type BsonType,
  type BsonValue,
  getField,
} from '../../bson';
import type { UuidOrder } from '../../bson/uuid';
import { groupBy } from '../../group-by';
import { NameRegistry, pascalCase, singular } from './names';
import type { ClassModel, GuidRepresentation, InferredModels, ValueShape } from './shapes';

/** These go from narrowest to widest. A field with mixed numbers takes the widest of its types. */
const NUMBERS: readonly BsonType[] = ['int32', 'int64', 'double', 'decimal128'];
export const GUID_TEXT = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const NAME_THAT_IS_DATA = /^\d|^[\da-f-]{24,36}$|@/i;
const MANY_NAMES = 12;
const MOST_DEPTH = 20;

export const GUID_REPRESENTATIONS = {
  standard: 'Standard',
  csharp: 'CSharpLegacy',
  java: 'JavaLegacy',
  python: 'PythonLegacy',
} as const satisfies Record<string, GuidRepresentation>;

/** The classes that `_t` names, from the base down. */
function readDiscriminators(document: BsonDocument): string[] {
  const value = getField(document, '_t');
  return (value?.type === 'array' ? value.items : [value]).flatMap((item) => asString(item) ?? []);
}

/**
 * A document is treated as a dictionary when its names look like data, or when there are many names
 * and each document has few of them.
 */
function hasVaryingKeys(documents: readonly BsonDocument[]): boolean {
  const fields = documents.flatMap((document) => document.fields);
  const names = [...new Set(fields.map(({ name }) => name))];
  if (names.includes('_t')) return false;
  if (names.every((name) => NAME_THAT_IS_DATA.test(name))) return true;
  const filled = documents.filter((document) => document.fields.length > 0).length;
  return names.length >= MANY_NAMES && fields.length / filled < names.length / 4;
}

class Inference {
  readonly classes: ClassModel[] = [];
  private readonly typeNames = NameRegistry.forTypes();

  constructor(private readonly uuidOrder: UuidOrder) {}

  inferClass(documents: readonly BsonDocument[], hint: string, depth: number): ClassModel {
    const lines = documents.map(readDiscriminators);
    const first = lines[0]?.[0];
    const shared = lines.every((line) => line[0] === first) ? first : undefined;
    const listsAncestors = documents.some((document) => getField(document, '_t')?.type === 'array');
    const root = this.addClass(shared, hint, listsAncestors);
    const placed = documents.flatMap((document, at) => {
      const line = [root];
      for (const name of lines[at]?.slice(shared ? 1 : 0) ?? []) {
        const base = line.at(-1) ?? root;
        line.push(
          base.derived.find((other) => other.discriminator === name) ??
            this.addClass(name, hint, listsAncestors, base),
        );
      }
      return {
        line,
        fields: document.fields.filter(({ name }) => name !== '_t' || lines[at]?.length === 0),
      };
    });
    const propertyNames = NameRegistry.forMembers([
      ...new Set(placed.flatMap(({ line }) => line.map(({ name }) => name))),
    ]);
    const occurrences = groupBy(
      placed.flatMap(({ line, fields }) => fields.map((field) => ({ ...field, line }))),
      ({ name }) => name,
    );
    // The driver looks for its id under this name, so _id has the first claim to it.
    const id = occurrences.has('_id') ? propertyNames.claim('Id', 'Value') : undefined;
    for (const [field, found] of occurrences) {
      const owner =
        found[0]?.line.findLast((model) => found.every(({ line }) => line.includes(model))) ?? root;
      const property = (field === '_id' && id) || propertyNames.claim(pascalCase(field), 'Value');
      owner.members.push({
        field,
        property,
        shape: this.inferShape(
          found.map(({ value }) => value),
          field === '_id' ? `${root.name}Id` : pascalCase(field),
          depth + 1,
        ),
        optional: found.length < placed.filter(({ line }) => line.includes(owner)).length,
      });
    }
    return root;
  }

  private addClass(
    discriminator: string | undefined,
    hint: string,
    listsAncestors: boolean,
    base?: ClassModel,
  ): ClassModel {
    const wanted =
      discriminator === undefined
        ? hint
        : pascalCase(discriminator.split(',')[0]?.split(/[.+]/).at(-1) ?? '');
    const model = {
      name: this.typeNames.claim(wanted, 'Model'),
      base,
      derived: [],
      members: [],
      discriminator,
      listsAncestors,
    };
    base?.derived.push(model);
    this.classes.push(model);
    return model;
  }

  private inferShape(all: readonly BsonValue[], hint: string, depth: number): ValueShape {
    const values = all.filter(({ type }) => type !== 'null');
    const nullable = values.length < all.length;
    const groups = [
      ...groupBy(values, ({ type }) => (NUMBERS.includes(type) ? 'number' : type)).values(),
    ];
    const [only] = groups;
    if (only && groups.length === 1) return { ...this.uniformShape(only, hint, depth), nullable };
    return {
      kind: 'mixed',
      nullable,
      options: groups.map((group) => this.uniformShape(group, hint, MOST_DEPTH)),
    };
  }

  private uniformShape(values: readonly BsonValue[], hint: string, depth: number): ValueShape {
    const nullable = false;
    const type =
      NUMBERS.findLast((number) => values.some((value) => value.type === number)) ??
      values[0]?.type ??
      'null';
    const documents = values.flatMap((value) => asDocument(value) ?? []);
    // A value wrapped in _t and _v has whatever type its _t names.
    const plain = depth >= MOST_DEPTH || documents.some((document) => getField(document, '_v'));
    if (type === 'array' && !plain)
      return {
        kind: 'list',
        nullable,
        item: this.inferShape(values.flatMap(asItems), singular(hint), depth + 1),
      };
    if (type === 'document' && !plain) {
      if (!hasVaryingKeys(documents))
        return { kind: 'class', nullable, model: this.inferClass(documents, hint, depth) };
      const items = documents.flatMap(({ fields }) => fields.map(({ value }) => value));
      return {
        kind: 'dictionary',
        nullable,
        item: this.inferShape(items, singular(hint), depth + 1),
      };
    }
    if (values.every((value) => GUID_TEXT.test(asString(value) ?? '')))
      return { kind: 'guid', nullable, representation: 'String' };
    const subtypes = new Set(
      values.map((value) => (value.type === 'binary' ? value.subtype : undefined)),
    );
    if (subtypes.size === 1 && subtypes.has(0)) return { kind: 'bytes', nullable };
    const sixteen =
      subtypes.size === 1 &&
      values.every((value) => value.type === 'binary' && value.bytes.length === 16);
    const order = sixteen ? storedOrder(values, this.uuidOrder) : undefined;
    return order
      ? { kind: 'guid', nullable, representation: GUID_REPRESENTATIONS[order] }
      : { kind: 'scalar', nullable, type };
  }
}

/** The classes that describe these documents of a collection. */
export function inferModels(
  collection: string,
  documents: readonly BsonDocument[],
  uuidOrder: UuidOrder = 'unspecified',
): InferredModels {
  const inference = new Inference(uuidOrder);
  return {
    root: inference.inferClass(documents, singular(pascalCase(collection)), 0),
    classes: inference.classes,
  };
}
