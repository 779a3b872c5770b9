/** Finds the field that stores a member: from its class, or else from the sample, as an assumption. */
import {
  type BsonType,
  concatPaths,
  type DottedPath,
  isIndexStep,
  joinPath,
  splitPath,
} from '../../bson';
import { findField, type SampledField, usualType } from '../../query/sampled-fields';
import type { ClassMap } from '../classes/class-maps';
import {
  BSON_SHAPE,
  type ShapeForm,
  type StoredMember,
  type StoredShape,
  shapeName,
} from '../classes/shapes';
import { type CodeSpan, sourceText } from '../syntax/tree';
import type { Evaluated } from './meaning';
import type { CSharpReader } from './reader';

const toLettersAndDigits = (name: string): string =>
  name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

export const sampledField = (
  reader: CSharpReader,
  path: DottedPath | undefined,
): SampledField | undefined => (path ? findField(reader.options.fields ?? [], path) : undefined);

const sampledNames = (reader: CSharpReader, path: DottedPath | undefined): string[] =>
  ((path === '' ? reader.options.fields : sampledField(reader, path)?.children) ?? []).map(
    ({ name }) => name,
  );

/** The type that the sample has where a value of an unseen type is stored. */
export function sampledType(reader: CSharpReader, shape: StoredShape): BsonType | undefined {
  if (shape.kind !== 'unseen') return undefined;
  if (shape.path === '') return 'document';
  const field = sampledField(reader, shape.path);
  const type = usualType((shape.isItem ? field?.elementTypes : field?.types) ?? []);
  return type === 'null' ? undefined : type;
}

/** The shape of a collection's own documents, which the sample describes. */
export const asRootShape = (shape: StoredShape): StoredShape =>
  shape.kind === 'unseen' ? { ...shape, path: '' } : shape;

/** A class's map. Whatever is doubtful about it becomes an assumption of the reading. */
export function readClassMap(reader: CSharpReader, shape: ShapeForm<'class'>): ClassMap {
  const map = reader.classes.classMap(shape);
  for (const doubt of map.doubts) reader.assume(doubt);
  return map;
}

export function itemShape(shape: StoredShape): StoredShape | undefined {
  if (shape.kind === 'list' || shape.kind === 'grouping') return shape.item;
  if (shape.kind === 'unseen') return { ...shape, isItem: true };
  if (shape.kind === 'bson') return BSON_SHAPE;
  if (shape.kind !== 'dictionary') return undefined;
  const members = {
    Key: { element: 'k', shape: shape.key },
    Value: { element: 'v', shape: shape.value },
  };
  return { kind: 'anonymous', members: new Map(Object.entries(members)) };
}

export function assumeUnseen(reader: CSharpReader, name: string): void {
  reader.assume(
    reader.options.fields?.length
      ? `Docent has not seen ${name}, so the names and types of its fields are taken from the sample.`
      : `Docent has not seen ${name}, so each property is taken to be stored under its own name, Id as _id, with the type of the value that it is given.`,
  );
}

/** The element of a member that nothing but the conventions maps, as in an anonymous type. */
export const usualElement = (reader: CSharpReader, name: string): string =>
  /^[Ii]d$/.test(name) ? '_id' : reader.classes.conventionalName(name);

function unseenMember(
  reader: CSharpReader,
  shape: ShapeForm<'unseen'>,
  property: string,
  span: CodeSpan,
): StoredMember {
  const names = sampledNames(reader, shape.path);
  const isId = /^[Ii]d$/.test(property);
  const alike = names.filter((name) => toLettersAndDigits(name) === toLettersAndDigits(property));
  const found =
    isId && names.includes('_id') ? '_id' : names.includes(property) ? property : alike[0];
  if (found !== property && !isId && alike.length > 1)
    reader.fail(`${property} could be ${alike.join(' or ')}. Paste its class too.`, span);
  const element = found ?? usualElement(reader, property);
  const path = shape.path === undefined ? undefined : concatPaths(shape.path, element);
  assumeUnseen(reader, shape.name);
  reader.mapping.set(`${property} ${path}`, {
    property,
    field: path ?? element,
    sampled: found !== undefined,
  });
  return { element, shape: { kind: 'unseen', name: shape.name, path } };
}

/** Undefined if the shape is known to have no such member. */
function findMember(
  reader: CSharpReader,
  shape: StoredShape,
  name: string,
  span: CodeSpan,
): StoredMember | undefined {
  if (shape.kind === 'unseen') return unseenMember(reader, shape, name, span);
  if (shape.kind === 'anonymous') return shape.members.get(name);
  if (shape.kind !== 'class') return undefined;
  const { members, unseenBase } = readClassMap(reader, shape);
  const member = members.find((each) => each.name === name);
  if (member) return member;
  const isDeclared = reader.classes.library.member(shape.declaration, name);
  return unseenBase && !isDeclared
    ? unseenMember(reader, { kind: 'unseen', name: unseenBase, path: '' }, name, span)
    : undefined;
}

export function requireMember(
  reader: CSharpReader,
  shape: StoredShape,
  name: string,
  span: CodeSpan,
): StoredMember {
  const reason =
    shape.kind === 'custom'
      ? `Docent cannot tell how ${shape.serializer} stores ${name}.`
      : shape.kind === 'class'
        ? `${shapeName(shape)} does not store ${name}, so the driver throws.`
        : `Docent cannot translate ${name} of a ${shapeName(shape)}.`;
  return findMember(reader, shape, name, span) ?? reader.fail(reason, span);
}

/** A field's path, with the shape of its values if a class decides that. */
export interface FieldTarget {
  readonly path: DottedPath;
  readonly shape?: StoredShape;
}

/** The path as the sample spells it, if that differs only in case or underscores. */
function sampledSpelling(
  reader: CSharpReader,
  parent: DottedPath,
  path: DottedPath,
): DottedPath | undefined {
  const steps: string[] = [];
  for (const step of splitPath(path)) {
    const names = sampledNames(reader, concatPaths(parent, ...steps));
    const isExact = names.includes(step) || isIndexStep(step) || step.startsWith('$');
    steps.push(
      isExact
        ? step
        : (names.find((name) => toLettersAndDigits(name) === toLettersAndDigits(step)) ?? step),
    );
  }
  return joinPath(steps) === path ? undefined : joinPath(steps);
}

function hintAtSpelling(
  reader: CSharpReader,
  given: Evaluated,
  sent: DottedPath,
  better: DottedPath | undefined,
  owner: string,
): void {
  if (better === undefined) return;
  const isLiteral =
    given.file === reader.text && given.file.slice(given.start, given.end) === JSON.stringify(sent);
  const fix = isLiteral
    ? { start: given.start, end: given.end, text: JSON.stringify(better) }
    : undefined;
  reader.remark(
    'hint',
    `The driver sends "${sent}" as it is written, but ${owner} has "${better}".`,
    fix,
  );
}

/** A field that is named by a string. The driver replaces each step that is exactly a member's name. */
export function resolveFieldName(
  reader: CSharpReader,
  given: Evaluated,
  on: StoredShape,
): FieldTarget {
  const text = reader.asText(given);
  // What `nameof(Order.Total)` gives is surely a property, and so is `Id`.
  const isProperty =
    /^(\p{Lu}\w*\.)*Id$/u.test(text) || /^nameof\((\w+\.)+\w+\)$/.test(sourceText(given));
  if (on.kind === 'unseen' && isProperty)
    return splitPath(text).reduce<Required<FieldTarget>>(
      (owner, step) => {
        const { element, shape } = requireMember(reader, owner.shape, step, given);
        return { path: concatPaths(owner.path, element), shape };
      },
      { path: '', shape: on },
    );
  if (on.kind !== 'class' && on.kind !== 'anonymous') {
    const parent = on.kind === 'unseen' ? on.path : '';
    if (on.kind === 'unseen' && /(^|\.)\p{Lu}/u.test(text))
      reader.assume(
        `Docent has not seen ${on.name}. If it has a property named exactly ${text}, the driver sends that property's stored name.`,
      );
    if (parent !== undefined)
      hintAtSpelling(reader, given, text, sampledSpelling(reader, parent, text), 'the sample');
    return {
      path: text,
      shape:
        on.kind === 'unseen'
          ? {
              kind: 'unseen',
              name: on.name,
              path: parent === undefined ? undefined : concatPaths(parent, text),
            }
          : undefined,
    };
  }
  const steps = splitPath(text);
  let shape = on as StoredShape;
  for (const [at, step] of steps.entries()) {
    const holder: StoredShape = shape.kind === 'list' ? shape.item : shape;
    if (shape.kind === 'list' && (step === '$' || isIndexStep(step))) shape = holder;
    else if (holder.kind === 'dictionary' && holder.representation === 'Document')
      shape = holder.value;
    else {
      const members = holder.kind === 'class' ? readClassMap(reader, holder) : undefined;
      const unseen = holder.kind === 'unseen' ? holder.name : members?.unseenBase;
      const member: StoredMember | undefined =
        holder.kind === 'anonymous'
          ? holder.members.get(step)
          : members?.members.find(({ name }) => name === step);
      if (!member) {
        if (unseen && /^\p{Lu}/u.test(step)) {
          if (step === 'Id' && steps.length === 1)
            return { path: '_id', shape: findMember(reader, holder, step, given)?.shape };
          reader.assume(
            `Docent has not seen ${unseen}. If it has a property named exactly ${step}, the driver sends that property's stored name.`,
          );
        }
        const alike = members?.members.find(
          ({ name, element }) =>
            element !== step && toLettersAndDigits(name) === toLettersAndDigits(step),
        );
        const isStored = members?.members.some(({ element }) => element === step);
        hintAtSpelling(
          reader,
          given,
          joinPath(steps),
          alike && !isStored ? joinPath(steps.with(at, alike.element)) : undefined,
          shapeName(holder),
        );
        return { path: joinPath(steps) };
      }
      steps[at] = member.element;
      shape = member.shape;
    }
  }
  return { path: joinPath(steps), shape };
}
