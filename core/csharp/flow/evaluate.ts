/** Gives each expression its meaning, from tables. It runs none of the code. */

import { build } from '../../bson';
import { enumNumbers } from '../classes/enums';
import { BSON_SHAPE } from '../classes/shapes';
import { EMPTY_FILTER, joinFilters } from '../driver/builders';
import {
  type CSharpExpression,
  type CSharpTypeName,
  type ExpressionNode,
  namedType,
  sourceText,
} from '../syntax/tree';
import { dottedName, freeNames, splitChain } from '../syntax/walk';
import { lookUp } from '../values/arguments';
import { CONSTANTS } from '../values/constants';
import { createKnown, isKnownType, listItems } from '../values/creations';
import {
  type BuilderKind,
  bsonMeaning,
  type Evaluated,
  type ExpressionMeaning,
  heldValue,
  isNull,
  isUnfilled,
  type MeaningForm,
  placed,
} from '../values/meaning';
import { isValueMethod, readElement, readProperty, UNCHANGING } from '../values/methods';
import { numberLiteral } from '../values/numbers';
import { applyOperator, asCollectionType, castValue, resolveBlank } from '../values/operators';
import { defaultMeaning } from '../values/serialize';
import { joinTexts, STATIC_METHODS } from '../values/statics';
import { evaluateCall, staticName, takeArguments } from './calls';
import { createObject, readFixedMember } from './objects';
import { findRole, isThis, namedDeclaration, typeRole } from './roles';
import { fieldKey, orPending, type Scope } from './scope';

/** Undefined when Docent cannot work the value out, which then becomes a blank. */
type Result = ExpressionMeaning | undefined;

const BUILDERS: Readonly<Record<string, BuilderKind>> = {
  Filter: 'Filter',
  Query: 'Filter',
  Update: 'Update',
  Sort: 'Sort',
  Projection: 'Projection',
};

function builder(
  scope: Scope,
  of: BuilderKind | undefined,
  [type]: readonly CSharpTypeName[],
  legacy: boolean,
): Result {
  return of && { kind: 'builder', of, legacy, shape: type ? scope.shape(type) : BSON_SHAPE };
}

function ownMember(scope: Scope, name: string): Result {
  const assigned = scope.around.variables.get(fieldKey(name));
  if (assigned) return assigned.read().meaning;
  const found = scope.member(name);
  if (!found) return undefined;
  const fixed = readFixedMember(scope, found.owner, found.member);
  return fixed && fixed.kind !== 'blank'
    ? fixed
    : { kind: 'blank', name, type: scope.type(found.member.type) };
}

function name(scope: Scope, { name, typeArguments }: ExpressionNode<'name'>): Result {
  const own =
    scope.around.variables.get(name)?.read().meaning ??
    ownMember(scope, name) ??
    lookUp(CONSTANTS, name);
  return (
    own ?? builder(scope, lookUp(BUILDERS, name), typeArguments, true) ?? { kind: 'blank', name }
  );
}

/** A member of a type: a constant, a builder or a member of an enum. */
function staticMember(scope: Scope, node: ExpressionNode<'member'>): Result {
  const { reader } = scope;
  const name = staticName(scope, node);
  if (/^(FilterDefinition\.Empty|Query\.(Null|Empty))$/.test(name)) return EMPTY_FILTER;
  if (/^Builders\.\w+$/.test(name))
    return builder(
      scope,
      lookUp(BUILDERS, node.name),
      'typeArguments' in node.target ? node.target.typeArguments : [],
      false,
    );
  const known = lookUp(CONSTANTS, name);
  const declaration = known ? undefined : namedDeclaration(scope, node.target);
  const value = declaration?.kind === 'enum' ? enumNumbers(declaration).get(node.name) : undefined;
  if (declaration && value !== undefined) {
    const doubt = reader.classes.library.doubts.get(declaration.name);
    if (doubt) reader.assume(doubt);
    return { kind: 'enum', declaration, value };
  }
  const found = declaration && reader.classes.library.member(declaration, node.name);
  const isStatic = found?.member.modifiers.some((word) => word === 'static' || word === 'const');
  if (!found || !isStatic) return known;
  return (
    readFixedMember(scope, found.owner, found.member) ?? {
      kind: 'blank',
      name: sourceText(node),
      type: found.member.type,
    }
  );
}

function blankMember(
  scope: Scope,
  node: ExpressionNode<'member'>,
  owner: Evaluated,
  blank: MeaningForm<'blank'>,
): Result {
  const { reader } = scope;
  const { library } = reader.classes;
  const assigned = blank.members?.get(node.name);
  if (assigned) return assigned().meaning;
  if (
    node.name === 'Empty' &&
    findRole(scope, node.target) !== 'local' &&
    /filter|builder/i.test(blank.name + blank.type?.name)
  )
    return EMPTY_FILTER;
  // The members of a call's result read better under the name of the variable that holds it.
  const isResult = blank.name.includes('(') && node.target.kind === 'name';
  const name = `${isResult ? scope.label(node.target) : blank.name}.${node.name}`;
  const isTyped = typeRole(blank.type) === 'local' || blank.type?.nullable;
  const isNullable = blank.type
    ? blank.type.nullable
    : reader.text.includes(`${sourceText(node.target)}.HasValue`);
  if (node.name === 'Value' && isNullable) return blank;
  const isDerived =
    node.name === 'HasValue' || (isTyped && /^(Count|Length|Date|Keys|Values)$/.test(node.name));
  const { filled } = reader.options;
  const derived =
    !filled?.has(name) && (isDerived || filled?.has(blank.name))
      ? readProperty(reader, resolveBlank(reader, owner), node.name)
      : undefined;
  const declaration = blank.type && library.find(blank.type.name);
  const type = declaration && library.member(declaration, node.name)?.member.type;
  return derived ?? { kind: 'blank', name, type };
}

function member(scope: Scope, node: ExpressionNode<'member'>): Result {
  if (isThis(node.target)) {
    const isWritten = sourceText(node) === `this.${node.name}`;
    return (
      ownMember(scope, node.name) ?? {
        kind: 'blank',
        name: isWritten ? sourceText(node) : node.name,
      }
    );
  }
  const known = staticMember(scope, node);
  if (known) return known;
  const owner = scope.engine.evaluate(scope, node.target);
  const { meaning } = owner;
  if (meaning.kind === 'builder' && node.name === 'Empty') return EMPTY_FILTER;
  if (meaning.kind === 'blank') return blankMember(scope, node, owner, meaning);
  if (isNull(owner) && node.optional) return meaning;
  const value = readProperty(scope.reader, owner, node.name);
  const declaration =
    !value && meaning.kind === 'object'
      ? scope.reader.classes.library.find(meaning.type.name)
      : undefined;
  const unset = declaration && scope.reader.classes.library.member(declaration, node.name)?.member;
  return unset && !unset.getter ? defaultMeaning(scope.shape(unset.type)) : value;
}

const isFilterLike = (scope: Scope, node: CSharpExpression, given: Evaluated): boolean =>
  /^(definition|lambda|document|string)$/.test(heldValue(given)?.type ?? given.meaning.kind) ||
  findRole(scope, node) === 'definition';

function unary(scope: Scope, node: ExpressionNode<'unary'>): Result {
  const { reader } = scope;
  const { operator } = node;
  if (operator === '-' && node.operand.kind === 'number')
    return bsonMeaning(numberLiteral(node.operand.text, true));
  if (operator === 'throw') reader.fail('With these values, the code throws here.', node);
  const operand = scope.evaluate(node.operand);
  if (operator === '!')
    return isFilterLike(scope, node.operand, operand)
      ? joinFilters(reader, '!', [operand])
      : bsonMeaning(!reader.asBoolean(operand));
  return operator === '-'
    ? applyOperator(reader, placed(node, bsonMeaning(build(-1))), '*', operand)
    : undefined;
}

const isThrow = (node: CSharpExpression): boolean =>
  node.kind === 'unary' && node.operator === 'throw';

function binary(scope: Scope, node: ExpressionNode<'binary'>, expected?: CSharpTypeName): Result {
  const { reader, engine } = scope;
  const { operator } = node;
  if (operator === '&&' || operator === '||') return bsonMeaning(scope.decide(node));
  if (operator === '??' && isThrow(node.right))
    return engine.evaluate(scope, node.left, expected).meaning;
  const left = scope.evaluate(node.left);
  if (operator === '??') {
    reader.require(left);
    return isNull(left) ? engine.evaluate(scope, node.right, expected).meaning : left.meaning;
  }
  const right = scope.evaluate(node.right);
  const isJoin =
    (operator === '&' || operator === '|') &&
    (isFilterLike(scope, node.left, left) || isFilterLike(scope, node.right, right));
  return isJoin
    ? joinFilters(reader, operator, [left, right])
    : applyOperator(reader, left, operator, right);
}

function creation(scope: Scope, node: ExpressionNode<'new'>, expected?: CSharpTypeName): Result {
  const written =
    node.type?.name === '[]' && node.type.typeArguments.length === 0 && expected?.name === '[]'
      ? expected
      : (node.type ?? expected);
  const type = { ...scope.type(written ?? namedType('the new object')), nullable: undefined };
  const of = /^(\w+)DefinitionBuilder$/.exec(type.name)?.[1];
  if (of) return builder(scope, lookUp(BUILDERS, of), type.typeArguments, false);
  if (type.name === 'EmptyPipelineDefinition')
    return { kind: 'stages', render: (on) => ({ stages: [], shape: on }) };
  if (!isKnownType(type.name))
    return createObject(scope, node, type) ?? scope.unknown(node, type).meaning;
  const args = takeArguments(scope, { ...node, name: type.name, typeArguments: [] });
  const made = args.use(() => createKnown(scope, type, args, node.items));
  return made && asCollectionType(scope.reader, made, type);
}

function findMeaning(scope: Scope, node: CSharpExpression, expected?: CSharpTypeName): Result {
  const { reader, engine } = scope;
  switch (node.kind) {
    case 'number':
      return bsonMeaning(numberLiteral(node.text));
    case 'string':
      return { kind: 'bson', value: build(node.text), isCharacter: node.isCharacter };
    case 'template':
      return joinTexts(
        reader,
        node.parts.map((part) =>
          typeof part === 'string' ? placed(node, bsonMeaning(part)) : scope.evaluate(part),
        ),
      );
    case 'name':
      return name(scope, node);
    case 'member':
      return member(scope, node);
    case 'index': {
      const owner = engine.evaluate(scope, node.target);
      return owner.meaning.kind === 'blank'
        ? undefined
        : readElement(reader, owner, scope.evaluate(node.index));
    }
    case 'call':
      return evaluateCall(scope, node);
    case 'unary':
      return unary(scope, node);
    case 'binary':
      return binary(scope, node, expected);
    case 'conditional': {
      const branch = isThrow(node.yes)
        ? node.no
        : isThrow(node.no) || scope.decide(node.condition)
          ? node.yes
          : node.no;
      return engine.evaluate(scope, branch, expected).meaning;
    }
    case 'cast':
      return engine.evaluate(scope, node.operand, node.type).meaning;
    case 'default': {
      const type = node.type ?? expected;
      const shape = type && scope.shape(type);
      return shape?.kind === 'unseen' && shape.name !== 'CancellationToken'
        ? undefined
        : shape
          ? defaultMeaning(shape)
          : bsonMeaning(null);
    }
    case 'lambda':
      return { kind: 'lambda', node, context: scope };
    case 'list':
      return {
        kind: 'list',
        items: listItems(reader, scope, node.items, expected?.typeArguments[0]),
      };
    case 'new':
      return findRole(scope, node) === 'sent' ? undefined : creation(scope, node, expected);
    case 'anonymous':
      return {
        kind: 'object',
        type: namedType(''),
        members: new Map(
          node.members.map(({ name, value }) => [name, () => scope.evaluate(value)]),
        ),
      };
    default:
      return undefined;
  }
}

/** A value under a declared type or a cast. A blank without a type takes that type. */
function asDeclared(scope: Scope, given: Evaluated, expected: CSharpTypeName): ExpressionMeaning {
  const type = scope.type(expected);
  const role = typeRole(type);
  const typed =
    given.meaning.kind === 'blank' && !given.meaning.type
      ? { ...given, meaning: { ...given.meaning, type } }
      : given;
  if (role !== 'local' && role !== 'foreign') return typed.meaning;
  const shape = scope.shape(type);
  if (shape.kind !== 'scalar' && shape.kind !== 'enum') return typed.meaning;
  const isSame = typed.meaning.kind === 'blank' && typed.meaning.type?.name === type.name;
  const resolved = isSame ? typed : resolveBlank(scope.reader, typed);
  return isUnfilled(resolved) ? resolved.meaning : castValue(resolved.meaning, shape);
}

/** Static methods whose result is asked for, where the others ask for their arguments. */
const ASKED_WHOLE =
  /^(string|Math|int|long|double|decimal)\.|^Convert\.To|^TimeSpan\.From(Days|Hours|Minutes)$/;

/**
 * A call such as `name.Trim()`, on names that the code does not declare, is one blank under its whole
 * text. Programs fill it by that text. Only a condition asks for its parts, which can then decide it.
 */
function isOutsideCall(scope: Scope, node: CSharpExpression): boolean {
  const { reader } = scope;
  const {
    root,
    calls: [first],
  } = splitChain(node);
  if (!first || !dottedName(root) || findRole(scope, node) !== 'unknown') return false;
  if (reader.options.filled?.has(sourceText(node))) return true;
  const name = `${staticName(scope, root)}.${first.name}`;
  const hasParts = lookUp(STATIC_METHODS, name)
    ? ASKED_WHOLE.test(name)
    : isValueMethod(first.name, false) || UNCHANGING.test(first.name);
  if (!hasParts || reader.inCondition || [...freeNames(node)].some((free) => scope.declares(free)))
    return false;
  const value = reader.quietly(() => scope.evaluate(node));
  return value !== undefined && isUnfilled(value);
}

export function evaluate(
  scope: Scope,
  node: CSharpExpression,
  expected?: CSharpTypeName,
): Evaluated {
  const meaning = orPending(() =>
    scope.reader.at(node, () => {
      const own = isOutsideCall(scope, node) ? undefined : findMeaning(scope, node, expected);
      const found = placed(node, own ?? scope.unknown(node).meaning);
      return expected ? asDeclared(scope, found, expected) : found.meaning;
    }),
  );
  return placed(node, meaning);
}
