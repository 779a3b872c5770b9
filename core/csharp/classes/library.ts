import { rethrowUnless } from '../../errors';
import { ParseError } from '../../syntax/parse-error';
import { parseFile } from '../syntax/parse';
import type { CSharpDeclaration, CSharpExpression, CSharpMember, CSharpUnit } from '../syntax/tree';
import { dottedName, lastName } from '../syntax/walk';

/** A file of the user's project. */
export interface CSharpSource {
  readonly name: string;
  readonly text: string;
}

/** A declaration's name, and what follows it up to its body, which names its bases. */
const HEADING =
  /\b(record\s+(?:class|struct)|class|struct|record|interface|enum)\s+@?([\p{L}_][\p{L}\p{N}_]*)(?=([^{;]{0,2000}))/gu;
const CONFIGURES =
  /RegisterClassMap|ConventionRegistry|RegisterSerializer|RegisterDiscriminator|BsonDefaults|BsonClassMap\s*</;

/** A project has thousands of files, so each is parsed only once a search of its text points to it. */
class ProjectIndex {
  readonly declaring = new Map<string, CSharpSource[]>();
  readonly headings: { name: string; rest: string }[] = [];
  readonly classes = new Set<string>();
  readonly configuring: CSharpSource[];
  private readonly units = new Map<CSharpSource, CSharpUnit>();

  constructor(sources: readonly CSharpSource[]) {
    for (const source of sources)
      for (const [, kind, name = '', rest = ''] of source.text.matchAll(HEADING)) {
        // In a comment, the word after "class" is followed by more words.
        if (kind !== 'enum' && kind !== 'interface' && /^\s*([:(]|$)/.test(rest))
          this.classes.add(name);
        this.declaring.set(name, [...new Set([...(this.declaring.get(name) ?? []), source])]);
        if (rest.includes(':')) this.headings.push({ name, rest });
      }
    this.configuring = sources.filter(({ text }) => CONFIGURES.test(text));
  }

  parse(source: CSharpSource): CSharpUnit {
    let unit = this.units.get(source);
    try {
      unit ??= parseFile(source.text);
    } catch (error) {
      // The types of such a file count as unseen, which every reading that needs them states.
      rethrowUnless(error, ParseError);
      unit = { statements: [], declarations: [] };
    }
    this.units.set(source, unit);
    return unit;
  }
}

const INDEXES = new WeakMap<readonly CSharpSource[], ProjectIndex>();

const joinParts = (first: CSharpDeclaration, next: CSharpDeclaration): CSharpDeclaration => ({
  ...first,
  bases: [...first.bases, ...next.bases],
  attributes: [...first.attributes, ...next.attributes],
  members: [...first.members, ...next.members],
  methods: [...first.methods, ...next.methods],
  constructors: [...first.constructors, ...next.constructors],
  damaged: first.damaged || next.damaged,
});

const hasBsonAttributes = (type: CSharpDeclaration): boolean =>
  [type, ...type.members].some(({ attributes }) =>
    attributes.some(({ name }) => name.startsWith('Bson')),
  );

/** The types that the paste and the project declare. The paste's come first. */
export class TypeLibrary {
  /** Why a type that was found may not be the one that is meant, by its name. */
  readonly doubts = new Map<string, string>();
  private readonly project: ProjectIndex;
  private readonly found = new Map<string, CSharpDeclaration | undefined>();

  constructor(
    readonly paste: CSharpUnit,
    sources: readonly CSharpSource[] = [],
  ) {
    this.project = INDEXES.get(sources) ?? new ProjectIndex(sources);
    INDEXES.set(sources, this.project);
  }

  /** The code that may register class maps, conventions and serializers. */
  get configuringUnits(): CSharpUnit[] {
    return [...this.project.configuring.map((source) => this.project.parse(source)), this.paste];
  }

  get projectClasses(): string[] {
    return [...this.project.classes];
  }

  get names(): string[] {
    const pasted = this.paste.declarations.map(({ name }) => name);
    return [...new Set([...pasted, ...this.project.declaring.keys()])].filter(Boolean);
  }

  /** `arity` tells `Entity` from `Entity<T>`. */
  find(name: string, arity?: number): CSharpDeclaration | undefined {
    const key = `${name} ${arity}`;
    if (!this.found.has(key)) this.found.set(key, this.search(name, arity));
    return this.found.get(key);
  }

  /** The type and those of its base classes that are known, nearest first. */
  lineage(type: CSharpDeclaration): CSharpDeclaration[] {
    const line = [type];
    for (const { bases } of line) {
      const base = bases[0] && this.find(bases[0].name, bases[0].typeArguments.length);
      if (base?.kind === 'class' && !line.includes(base)) line.push(base);
    }
    return line;
  }

  /** The classes that derive from a type, at any distance. */
  subtypes(name: string): CSharpDeclaration[] {
    const found = new Map<string, CSharpDeclaration>();
    const bases = [name];
    for (const base of bases) {
      const inProject = this.project.headings.filter(({ rest }) => rest.includes(base));
      for (const candidate of [...this.paste.declarations, ...inProject]) {
        const type = this.find(candidate.name);
        if (!type?.bases.some((each) => each.name === base) || bases.includes(type.name)) continue;
        found.set(type.name, type);
        bases.push(type.name);
      }
    }
    return [...found.values()];
  }

  /** A member of a type, of its bases, or of the types that it is nested in. */
  member(
    type: CSharpDeclaration,
    name: string,
  ): { owner: CSharpDeclaration; member: CSharpMember } | undefined {
    for (const owner of this.lineage(type)) {
      const member = owner.members.find((each) => each.name === name);
      if (member) return { owner, member };
    }
    const outer =
      type.outer === undefined || type.outer === type.name ? undefined : this.find(type.outer);
    return outer && this.member(outer, name);
  }

  /** The text of an attribute's argument: a literal, a `nameof` or a constant. */
  constantText(
    node: CSharpExpression | undefined,
    within?: CSharpDeclaration,
    depth = 0,
  ): string | undefined {
    if (!node || node.kind === 'string') return node?.text;
    if (node.kind === 'call')
      return dottedName(node.target) === 'nameof' ? lastName(node.args[0]?.value) : undefined;
    const type = node.kind === 'member' ? this.find(lastName(node.target) ?? '') : within;
    const found = type && depth < 8 ? this.member(type, lastName(node) ?? '') : undefined;
    return found && this.constantText(found.member.initializer, found.owner, depth + 1);
  }

  private search(name: string, arity: number | undefined): CSharpDeclaration | undefined {
    const matching = (unit: CSharpUnit): CSharpDeclaration[] =>
      unit.declarations.filter(
        (type) =>
          type.name === name &&
          (arity ?? type.typeParameters.length) === type.typeParameters.length,
      );
    const pasted = matching(this.paste).map((type) => ({ type, file: 'the paste' }));
    const all =
      pasted.length > 0
        ? pasted
        : (this.project.declaring.get(name) ?? []).flatMap((source) =>
            matching(this.project.parse(source)).map((type) => ({ type, file: source.name })),
          );
    const best = all.find(({ type }) => hasBsonAttributes(type)) ?? all[0];
    if (!best) return undefined;
    const isPartial = all.every(({ type }) => type.modifiers.includes('partial'));
    const type = isPartial ? all.map((each) => each.type).reduce(joinParts) : best.type;
    if (all.length > 1 && !isPartial)
      this.doubts.set(
        name,
        `${all.length} types are named ${name}. The one in ${best.file} is used.`,
      );
    if (type.damaged)
      this.doubts.set(
        name,
        `${name} in ${best.file} has a syntax error, so some of its members may be missed.`,
      );
    return type;
  }
}
