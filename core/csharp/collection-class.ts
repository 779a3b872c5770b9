/** Finds the class of a collection's documents, among those of a paste and a project. */

import type { BsonDocument } from '../bson';
import type { ValueMeaning } from '../meanings/meaning';
import { type ClassCheck, checkDocuments } from './classes/check';
import { ClassMaps } from './classes/class-maps';
import { TypeLibrary } from './classes/library';
import { declaredMeaning } from './classes/meanings';
import { type StoredShape, shapeName } from './classes/shapes';
import { isNamedAfter } from './flow/document-class';
import { parsePaste } from './syntax/parse';
import { namedType } from './syntax/tree';
import type { CSharpOptions } from './values/reader';

export interface ClassQuestion extends Pick<CSharpOptions, 'sources' | 'driver'> {
  readonly text: string;
  readonly collection: string;
  readonly documents: readonly BsonDocument[];
  /** By default, the class that fits best. */
  readonly name?: string;
}

export interface CollectionClass {
  readonly classes: ClassMaps;
  /** The classes to choose from. */
  readonly names: readonly string[];
  readonly shape?: StoredShape;
}

function findCollectionClass({
  text,
  sources,
  collection,
  documents,
  name,
}: ClassQuestion): CollectionClass {
  const library = new TypeLibrary(parsePaste(text), sources);
  const classes = new ClassMaps(library);
  const stored = new Set(
    documents.flatMap(({ fields }) => fields.map((field) => field.name.toLowerCase())),
  );
  const opened = [text, ...(sources ?? []).map((source) => source.text)]
    .flatMap((code) => [...code.matchAll(/GetCollection<(?:\w+\.)*(\w+)>\(\s*"([^"]*)"/g)])
    .flatMap(([, type = '', named]) => (named === collection ? type : []));
  const pasted = library.paste.declarations
    .filter((type) => type.name && type.kind === 'class')
    .map((type) => type.name);
  const fit = (type: string): number => {
    const shape = classes.shape(namedType(type));
    const members = shape.kind === 'class' ? classes.classMap(shape).members : [];
    return members.filter(({ element }) => stored.has(element.toLowerCase())).length;
  };
  const named = library.names.filter((type) => isNamedAfter(collection, type));
  const candidates = [
    ...(name ? [name] : []),
    ...opened,
    ...named,
    ...pasted.filter(fit).sort((a, b) => fit(b) - fit(a)),
  ];
  const shape = candidates
    .map((type) => classes.shape(namedType(type)))
    .find(({ kind }) => kind === 'class');
  return { classes, names: [...new Set([...pasted, ...library.projectClasses.toSorted()])], shape };
}

export interface CheckedClass {
  readonly names: readonly string[];
  /** Undefined when no class was chosen and none fits. */
  readonly name?: string;
  readonly check?: ClassCheck;
}

export function checkCollectionClass(question: ClassQuestion): CheckedClass {
  const { classes, names, shape } = findCollectionClass(question);
  if (shape?.kind !== 'class') return { names };
  return {
    names,
    name: shape.declaration.name,
    check: checkDocuments(classes, shape, question.documents, question.driver),
  };
}

/** What the collection's class says about one field, and the name of that class. */
export function findDeclaredMeaning(
  question: ClassQuestion,
  path: string,
): { readonly name: string; readonly meaning: ValueMeaning } | undefined {
  const { classes, shape } = findCollectionClass(question);
  const meaning = shape && declaredMeaning(classes, shape, path.split('.'));
  return meaning && { name: shapeName(shape), meaning };
}
