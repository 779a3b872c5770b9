import {
  lowerArguments,
  lowerAttributes,
  lowerBody,
  lowerExpression,
  lowerMethod,
  lowerModifiers,
  lowerParameters,
  lowerStatement,
  lowerTypeParameters,
} from './code';
import { identifier, requireType } from './literals';
import { nameNode } from './rewrites';
import { findDamage, type SyntaxNode } from './syntax-node';
import type { CSharpDeclaration, CSharpMember, CSharpMethod, CSharpUnit } from './tree';

const TYPE = /^(class|struct|record|interface|enum)_declaration$/;
const CONTAINER = /^(namespace_declaration|declaration_list|enum_member_declaration_list)$/;
const METHOD = /^(method_declaration|constructor_declaration|local_function_statement)$/;

const isConditional = (node: SyntaxNode): boolean => /^preproc_(if|elif|else)/.test(node.type);
const holdsStatements = (node: SyntaxNode): boolean =>
  node.children.some(({ type }) => type.endsWith('statement'));

/** What a file or a type holds, through namespaces and through each branch of an `#if`. */
const listContents = (node: SyntaxNode): SyntaxNode[] =>
  node.children.flatMap((child) => {
    if (child.type === 'global_statement') return child.children;
    const opens = CONTAINER.test(child.type) || (isConditional(child) && !holdsStatements(child));
    return opens ? listContents(child) : [child];
  });

function lowerMembers(node: SyntaxNode): CSharpMember[] {
  const common = {
    ...node.span,
    attributes: lowerAttributes(node),
    modifiers: lowerModifiers(node),
  };
  const variables = node.child('variable_declaration');
  if (variables)
    return variables.every('variable_declarator').map((variable) => ({
      ...common,
      name: identifier(variable.part('name')),
      type: requireType(variables.part('type')),
      isField: true,
      settable: !common.modifiers.some((word) => word === 'readonly' || word === 'const'),
      initializer: variable.child('=') && lowerExpression(variable.after('=')),
    }));
  if (!/^(property|enum_member)_declaration$/.test(node.type)) return [];
  const accessors = node.part('accessors')?.children ?? [];
  const getter = accessors.find((accessor) => accessor.part('name')?.text === 'get');
  return [
    {
      ...common,
      name: identifier(node.part('name')),
      type: requireType(node.part('type')),
      isField: false,
      settable: accessors.some((accessor) => accessor !== getter),
      guarded: accessors.some((accessor) => accessor !== getter && accessor.child('modifier')),
      initializer: node.child('=') && lowerExpression(node.after('=')),
      getter: lowerBody(node.child('arrow_expression_clause') ?? getter?.part('body')),
    },
  ];
}

const lowerContents = (
  contents: readonly SyntaxNode[],
): Pick<CSharpDeclaration, 'members' | 'methods' | 'constructors'> => ({
  members: contents.flatMap(lowerMembers),
  methods: contents.filter(({ type }) => /^(method_|local_function)/.test(type)).map(lowerMethod),
  constructors: contents.filter(({ type }) => type === 'constructor_declaration').map(lowerMethod),
});

/** The type, followed by the types that are nested in it. */
function lowerDeclaration(node: SyntaxNode, outer?: string): CSharpDeclaration[] {
  const name = identifier(node.part('name'));
  const contents = listContents(node);
  const own = lowerContents(contents);
  const list = node.child('parameter_list');
  const parameters = lowerParameters(list);
  const bases = node.child('base_list');
  const baseArguments = (bases?.child('primary_constructor_base_type') ?? bases)?.child(
    'argument_list',
  );
  const primary: CSharpMethod = {
    ...node.span,
    name,
    typeParameters: [],
    parameters,
    modifiers: ['public'],
    chained: { to: 'base', args: lowerArguments(baseArguments) },
  };
  const positional = (node.type === 'record_declaration' ? parameters : [])
    .filter((parameter) => !own.members.some((member) => member.name === parameter.name))
    .map(
      (parameter): CSharpMember => ({
        ...parameter,
        type: parameter.type ?? requireType(undefined),
        modifiers: ['public', 'positional'],
        isField: false,
        settable: true,
        initializer: nameNode(parameter.name, parameter),
      }),
    );
  const declaration: CSharpDeclaration = {
    name,
    kind: (['enum', 'interface', 'struct'] as const).find((word) => node.child(word)) ?? 'class',
    typeParameters: lowerTypeParameters(node),
    bases: bases?.children.filter(({ type }) => type !== 'argument_list').map(requireType) ?? [],
    attributes: lowerAttributes(node),
    modifiers: lowerModifiers(node),
    members: [...positional, ...own.members],
    methods: own.methods,
    constructors: [...(list ? [primary] : []), ...own.constructors],
    parameters,
    outer,
    damaged: findDamage(node, ({ type }) => METHOD.test(type)) !== undefined,
  };
  const nested = contents.filter(({ type }) => TYPE.test(type));
  return [declaration, ...nested.flatMap((inner) => lowerDeclaration(inner, name))];
}

/** At the top of a paste, only a modifier tells a member from a local variable or function. */
const isLooseMember = (node: SyntaxNode): boolean =>
  !TYPE.test(node.type) &&
  lowerModifiers(node).some((word) => /^(public|private|protected|internal|readonly)$/.test(word));

export function lowerUnit(root: SyntaxNode): CSharpUnit {
  const contents = listContents(root);
  const loose: CSharpDeclaration = {
    name: '',
    kind: 'class',
    typeParameters: [],
    bases: [],
    attributes: [],
    modifiers: ['partial'],
    parameters: [],
    damaged: false,
    ...lowerContents(contents.filter(isLooseMember)),
  };
  const isStatement = (node: SyntaxNode): boolean =>
    (/statement$|^block$/.test(node.type) || isConditional(node)) && !isLooseMember(node);
  const types = contents
    .filter(({ type }) => TYPE.test(type))
    .flatMap((node) => lowerDeclaration(node));
  return {
    statements: contents.filter(isStatement).map(lowerStatement),
    declarations: types.some(({ name }) => name === '') ? types : [loose, ...types],
    damage: findDamage(root, ({ type }) => METHOD.test(type)),
  };
}
