/** Finds the documents on which the driver would throw when it reads them into a class. */
import {
  asItems,
  asString,
  type BsonDocument,
  type BsonValue,
  concatPaths,
  type DottedPath,
  getField,
} from '../../bson';
import type { ClassMaps } from './class-maps';
import { refuseEnum, refuseScalar, wrongType } from './readable-values';
import { isValueType, type ShapeForm, type StoredShape, shapeName } from './shapes';

export interface ClassProblem {
  /** Without array indexes, so that one problem gathers all the documents that have it. */
  readonly path: DottedPath;
  readonly reason: string;
  /** The `_id` of each document that has it. */
  readonly ids: readonly BsonValue[];
}

export interface ClassCheck {
  readonly checked: number;
  readonly failing: number;
  readonly problems: readonly ClassProblem[];
  /** What could not be checked, or was taken for granted. */
  readonly caveats: readonly string[];
}

class DocumentChecker {
  readonly caveats = new Set<string>();
  found = new Map<string, Omit<ClassProblem, 'ids'>>();

  constructor(
    private readonly classes: ClassMaps,
    private readonly driver: number,
  ) {}

  check(value: BsonValue, shape: StoredShape, path: DottedPath): void {
    if (value.type === 'null' && (shape.nullable || !isValueType(shape)) && shape.kind !== 'bson')
      return;
    this.report(path, this.refuse(value, shape, path));
  }

  private report(path: DottedPath, reason: string | undefined): void {
    if (reason) this.found.set(`${path} ${reason}`, { path, reason });
  }

  private refuse(value: BsonValue, shape: StoredShape, path: DottedPath): string | undefined {
    const isWrapped = value.type === 'document' && getField(value, '_t') && getField(value, '_v');
    if (shape.kind === 'scalar') return refuseScalar(value, shape, this.driver);
    if (shape.kind === 'enum') return refuseEnum(value, shape);
    if (shape.kind === 'class')
      return value.type === 'document'
        ? this.refuseObject(value, shape, path)
        : wrongType(value.type, shapeName(shape));
    if (shape.kind === 'unseen' || shape.kind === 'custom')
      this.caveats.add(
        `${path} is not checked, because Docent ${shape.kind === 'unseen' ? `has not seen ${shape.name}` : `cannot follow ${shape.serializer}`}.`,
      );
    else if (shape.kind === 'bson') {
      const wanted = { BsonDocument: 'document', BsonArray: 'array' }[shape.type ?? ''];
      if (wanted && value.type !== wanted) return wrongType(value.type, shapeName(shape));
    } else if (shape.kind === 'list' && !isWrapped) {
      if (value.type !== 'array') return wrongType(value.type, shapeName(shape));
      for (const item of value.items) this.check(item, shape.item, path);
    } else if (shape.kind === 'dictionary' && !isWrapped) {
      if (value.type !== 'array' && value.type !== 'document')
        return wrongType(value.type, shapeName(shape));
      const values =
        value.type === 'document'
          ? value.fields.map((field) => field.value)
          : value.items.flatMap(
              (pair) => (pair.type === 'document' ? getField(pair, 'v') : asItems(pair)[1]) ?? [],
            );
      for (const each of values) this.check(each, shape.value, path);
    }
    return undefined;
  }

  /** The class that `_t` names, or the reason why there is none. */
  private actualClass(
    document: BsonDocument,
    nominal: ShapeForm<'class'>,
  ): ShapeForm<'class'> | string {
    const stored = getField(document, '_t');
    const name = asString(stored?.type === 'array' ? stored.items.at(-1) : stored);
    const { declaration } = nominal;
    if (name === undefined) {
      const isAbstract =
        declaration.kind === 'interface' || declaration.modifiers.includes('abstract');
      return isAbstract
        ? `It has no _t, and ${declaration.name} cannot be created itself.`
        : nominal;
    }
    const subtypes = this.classes.library
      .subtypes(declaration.name)
      .map((each) => ({ ...nominal, declaration: each, typeArguments: [] }));
    const plain = name.split(',')[0]?.split(/[.+]/).at(-1);
    const actual = [nominal, ...subtypes].find(
      (each) =>
        this.classes.classMap(each).discriminator === name ||
        (plain !== name && each.declaration.name === plain),
    );
    if (actual && actual !== nominal)
      this.caveats.add(
        `The driver is taken to know the subclasses of ${declaration.name}, from BsonKnownTypes or a class map.`,
      );
    return (
      actual ?? `Its _t is ${name}, which is neither ${declaration.name} nor a known subclass.`
    );
  }

  private refuseObject(
    document: BsonDocument,
    nominal: ShapeForm<'class'>,
    path: DottedPath,
  ): string | undefined {
    const shape = this.actualClass(document, nominal);
    if (typeof shape === 'string') return shape;
    const { members, ignoresExtraElements, unseenBase, doubts } = this.classes.classMap(shape);
    const { name: owner } = shape.declaration;
    for (const doubt of doubts) this.caveats.add(doubt);
    if (unseenBase)
      this.caveats.add(
        `Docent has not seen ${unseenBase}, so it cannot tell which elements ${owner} lacks.`,
      );
    const takesAny =
      ignoresExtraElements ||
      unseenBase ||
      members.some(({ holdsExtraElements }) => holdsExtraElements);
    for (const { name, value } of document.fields) {
      const member = members.find(
        ({ element, holdsExtraElements }) => element === name && !holdsExtraElements,
      );
      if (member) this.check(value, member.shape, concatPaths(path, name));
      else if (!takesAny && name !== '_t' && name !== '__safeContent__')
        this.report(concatPaths(path, name), `${owner} has no member for this element.`);
    }
    for (const { element, required } of members)
      if (required && !getField(document, element))
        this.report(concatPaths(path, element), `It is missing, and ${owner} requires it.`);
    return undefined;
  }
}

export function checkDocuments(
  classes: ClassMaps,
  shape: StoredShape,
  documents: readonly BsonDocument[],
  driver = 3,
): ClassCheck {
  const checker = new DocumentChecker(classes, driver);
  const problems = new Map<string, ClassProblem & { ids: BsonValue[] }>();
  let failing = 0;
  for (const document of documents) {
    checker.found = new Map();
    checker.check(document, shape, '');
    if (checker.found.size > 0) failing++;
    for (const [key, problem] of checker.found) {
      const gathered = problems.get(key) ?? { ...problem, ids: [] };
      gathered.ids.push(getField(document, '_id') ?? { type: 'null' });
      problems.set(key, gathered);
    }
  }
  const sorted = [...problems.values()].sort((a, b) => b.ids.length - a.ids.length);
  return { checked: documents.length, failing, problems: sorted, caveats: [...checker.caveats] };
}
