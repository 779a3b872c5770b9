/** Class maps, conventions and serializers that code registers, restated as the attributes that do the same. */

import { keywordForType } from '../syntax/literals';
import {
  type CSharpArgument,
  type CSharpAttribute,
  type CSharpExpression,
  type CSharpUnit,
  sourceText,
} from '../syntax/tree';
import {
  asMethodCall,
  descendants,
  dottedName,
  lastName,
  type MethodCall,
  splitChain,
  statementExpressions,
} from '../syntax/walk';
import type { TypeLibrary } from './library';

export interface RegisteredMap {
  automatic: boolean;
  readonly attributes: CSharpAttribute[];
  /** In the order in which they were mapped. */
  readonly members: Map<string, CSharpAttribute[]>;
  readonly doubts: string[];
}

/** Stands for whichever member is the id. */
export const ID_MEMBER = '(id)';

const MEMBER_SETTERS =
  /^Set(?:(ElementName)|Is(Required)|(IgnoreIfNull|IgnoreIfDefault|DefaultValue))$/;
const MEMBER_CHOICES =
  /^(?:Map(Id|ExtraElements)?|(Unmap))(?:Member|Property|Field)$|^GetMemberMap$/;
const HARMLESS =
  /^(SetIdGenerator|MapCreator|MapConstructor|MapFactoryMethod|AddKnownType|SetCreator|Freeze|SetArguments|SetIgnoreExtraElementsIsInherited)$/;
const KNOWN_CONVENTIONS =
  /^(CamelCaseElementName|IgnoreExtraElements|EnumRepresentation|IgnoreIfNull|IgnoreIfDefault|StringIdStoredAsObjectId|StringObjectIdIdGenerator|LookupIdGenerator)Convention$/;
const OWN_SERIALIZER =
  /^(String|Guid|Int32|Int64|Double|Decimal|Boolean|DateTime|DateTimeOffset|DateOnly|TimeSpan|ObjectId|Enum)Serializer$/;

/** What one of the driver's own serializers does. Any other stays a `BsonSerializer`. */
function serializerAttributes(node: CSharpExpression | undefined): CSharpAttribute[] {
  if (!node) return [];
  const type = node.kind === 'new' ? node.type?.name : undefined;
  if (node.kind === 'new' && type === 'NullableSerializer')
    return serializerAttributes(node.args[0]?.value);
  if (/^DateTimeSerializer\.(Utc|Local)Instance$/.test(dottedName(node) ?? '')) return [];
  const attributes = (node.kind === 'new' ? node.args : []).map((argument) => {
    const [, owner] =
      /^(BsonType|GuidRepresentation|DateTimeKind)\./.exec(dottedName(argument.value) ?? '') ?? [];
    const name = {
      BsonType: 'BsonRepresentation',
      GuidRepresentation: 'BsonGuidRepresentation',
      DateTimeKind: 'Kind',
    }[owner ?? ''];
    return { name: name ?? '', args: [argument] };
  });
  const isUnderstood = OWN_SERIALIZER.test(type ?? '') && attributes.every(({ name }) => name);
  return isUnderstood ? attributes : [{ name: 'BsonSerializer', args: [{ value: node }] }];
}

const unitExpressions = ({ statements, declarations }: CSharpUnit): CSharpExpression[] =>
  [
    ...statements.flatMap(statementExpressions),
    ...declarations.flatMap(({ methods, constructors, members }) => [
      ...[...methods, ...constructors].flatMap(({ body }) => statementExpressions(body)),
      ...members.flatMap(({ initializer }) => initializer ?? []),
    ]),
  ].flatMap(descendants);

export class Registrations {
  readonly maps = new Map<string, RegisteredMap>();
  /** By name, without the ending `Convention`. */
  readonly conventions = new Map<string, readonly CSharpArgument[]>();
  /** By the name of the type that they serialize. */
  readonly serializers = new Map<string, CSharpAttribute[]>();
  /** What was registered but is not understood. It may bear on any class. */
  readonly doubts = new Set<string>();

  constructor(private readonly library: TypeLibrary) {
    for (const unit of library.configuringUnits) {
      const nodes = unitExpressions(unit);
      const calls = nodes.flatMap((node) => asMethodCall(node) ?? []);
      for (const call of calls) this.readCall(call);
      const registered = calls.filter(
        (call) => call.name === 'Register' && lastName(call.receiver) === 'ConventionRegistry',
      );
      if (registered.length > 0) this.readConventions(nodes, registered);
      for (const node of nodes)
        if (node.kind === 'assign' && /^BsonDefaults\.Guid/.test(dottedName(node.left) ?? ''))
          this.doubts.add(`${sourceText(node)} is taken to change nothing.`);
    }
  }

  private readConventions(
    nodes: readonly CSharpExpression[],
    registered: readonly MethodCall[],
  ): void {
    for (const node of nodes) {
      const name = node.kind === 'new' ? (node.type?.name ?? '') : '';
      if (node.kind !== 'new' || !name.endsWith('Convention')) continue;
      if (KNOWN_CONVENTIONS.test(name))
        this.conventions.set(name.replace(/Convention$/, ''), node.args);
      else this.doubts.add(`Docent does not know ${name}, and takes it to change nothing.`);
    }
    for (const { args } of registered) {
      const filter = args[2]?.value;
      if (filter && lastName(filter) !== 'true')
        this.doubts.add(
          `The conventions for ${sourceText(filter)} are taken to apply to every class.`,
        );
    }
  }

  private readCall({ name, typeArguments, args }: MethodCall): void {
    const last = args.at(-1)?.value;
    if (/^(Try)?RegisterSerializer$/.test(name) && last) {
      const made = last.kind === 'new' ? last.type : undefined;
      const stated =
        typeArguments[0]?.name ??
        (args.length > 1 ? lastName(args[0]?.value) : made?.typeArguments[0]?.name);
      const type =
        stated ??
        this.library.find(made?.name ?? '')?.bases[0]?.typeArguments[0]?.name ??
        OWN_SERIALIZER.exec(made?.name ?? '')?.[1];
      if (type) this.serializers.set(keywordForType(type), serializerAttributes(last));
      else if (made?.name !== 'ObjectSerializer')
        this.doubts.add(`The serializer ${sourceText(last)} is taken to change nothing.`);
    }
    if (name === 'RegisterDiscriminatorConvention')
      this.doubts.add(
        'A discriminator convention is registered, and is taken to work like the standard one.',
      );
    if (!/^(Try)?RegisterClassMap$/.test(name) || !last) return;
    const type = typeArguments[0]?.name;
    if (type && last.kind === 'lambda') this.maps.set(type, this.readMap(type, last.body));
    else
      this.doubts.add(`The class map ${sourceText(last).slice(0, 60)} is taken to change nothing.`);
  }

  private readMap(type: string, body: CSharpExpression): RegisteredMap {
    const map: RegisteredMap = { automatic: false, attributes: [], members: new Map(), doubts: [] };
    const choose = (name: string): CSharpAttribute[] => {
      const attributes = map.members.get(name) ?? [];
      map.members.set(name, attributes);
      return attributes;
    };
    const memberName = (node: CSharpExpression | undefined): string =>
      node?.kind === 'call' && node.target.kind === 'member'
        ? memberName(splitChain(node).calls[0]?.args[0]?.value)
        : ((node?.kind === 'lambda' ? lastName(node) : this.library.constantText(node)) ?? '');
    for (const statement of body.kind === 'statements' ? statementExpressions(body.body) : [body]) {
      const { root, calls } = splitChain(statement);
      let member = lastName(root) === 'IdMemberMap' ? choose(ID_MEMBER) : undefined;
      for (const { name, args } of calls) {
        const first = args[0]?.value;
        const choice = MEMBER_CHOICES.exec(name);
        const setter = MEMBER_SETTERS.exec(name)?.slice(1).find(Boolean);
        if (name === 'AutoMap') map.automatic = true;
        else if (choice || name === 'SetIdMember') {
          member = choose(memberName(first));
          const role = choice ? (choice[1] ?? (choice[2] && 'Ignore') ?? 'Element') : 'Id';
          member.push({ name: `Bson${role}`, args: [] });
        } else if (setter && member)
          member.push({ name: `Bson${setter.replace('Name', '')}`, args });
        else if (name === 'SetSerializer' && member) member.push(...serializerAttributes(first));
        else if (name === 'SetOrder' && first)
          member?.push({ name: 'BsonElement', args: [{ name: 'Order', value: first }] });
        else if (name === 'SetIgnoreExtraElements' || name === 'SetDiscriminator')
          map.attributes.push({ name: name.replace('Set', 'Bson'), args });
        else if (first && (name === 'SetIsRootClass' || name === 'SetDiscriminatorIsRequired'))
          map.attributes.push({
            name: 'BsonDiscriminator',
            args: [{ name: name === 'SetIsRootClass' ? 'RootClass' : 'Required', value: first }],
          });
        else if (!HARMLESS.test(name))
          map.doubts.push(`${name} in the class map of ${type} is taken to change nothing.`);
      }
    }
    return map;
  }
}
