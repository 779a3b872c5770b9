import type { StoredShape } from '../classes/shapes';
import type { CSharpDeclaration, CSharpExpression } from '../syntax/tree';
import { descendants } from '../syntax/walk';
import { asRootShape } from '../values/members';
import type { CSharpReader } from '../values/reader';

/** Whether `_ferries` or `ferryCollection` is named after `Ferry`. */
export function isNamedAfter(collection: string, type: string): boolean {
  const plain = (name: string): string =>
    name.toLowerCase().replace(/[^\p{L}\p{N}]|collection|document$|entity$|model$/gu, '');
  const stem = plain(type);
  return (
    stem !== '' &&
    [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, 'ies')].includes(plain(collection))
  );
}

/** The members that the first lambda takes from its parameter. */
function usedMembers(code: CSharpExpression | undefined): { names: string[]; type?: string } {
  const [lambda] = (code ? descendants(code) : [])
    .filter((node) => node.kind === 'lambda')
    .sort((a, b) => a.start - b.start);
  const [parameter] = lambda?.parameters ?? [];
  const names = (lambda ? descendants(lambda) : []).flatMap((node) =>
    node.kind === 'member' && node.target.kind === 'name' && node.target.name === parameter?.name
      ? [node.name]
      : [],
  );
  return { names, type: parameter?.type?.name };
}

/** The class of a collection whose declaration is not in the paste, going by its name and by the members that are used. */
export function guessDocumentClass(
  reader: CSharpReader,
  collection: string,
  code: CSharpExpression | undefined,
): StoredShape {
  const { classes } = reader;
  const { library } = classes;
  const { names, type } = usedMembers(code);
  if (type) return asRootShape(classes.shape({ name: type, typeArguments: [] }));
  const fits = (declaration: CSharpDeclaration | undefined): declaration is CSharpDeclaration =>
    declaration?.kind === 'class' &&
    declaration.name !== '' &&
    declaration.typeParameters.length === 0 &&
    (names.every((name) => library.member(declaration, name)) ||
      classes.classMap({ declaration, typeArguments: [] }).unseenBase !== undefined);
  const named = library.names
    .filter((name) => isNamedAfter(collection, name))
    .map((name) => library.find(name))
    .filter(fits);
  const having = library.paste.declarations.filter(
    (declaration) =>
      names.length > 0 &&
      fits(declaration) &&
      names.some((name) => library.member(declaration, name)),
  );
  // A subclass has all the members of its base, so the base is meant.
  const bases = having.filter(
    (declaration) =>
      !library
        .lineage(declaration)
        .slice(1)
        .some((base) => having.includes(base)),
  );
  const [declaration, other] = named.length > 0 ? named : bases;
  if (!declaration || other)
    return {
      kind: 'unseen',
      name: collection ? `the class of ${collection}` : "the documents' class",
      path: '',
    };
  reader.assume(
    `${collection || 'The collection'} is taken to hold ${declaration.name} documents.`,
  );
  return { kind: 'class', declaration, typeArguments: [] };
}
