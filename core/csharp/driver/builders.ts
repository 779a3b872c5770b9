import { type BsonDocument, doc } from '../../bson';
import type { StoredShape } from '../classes/shapes';
import type { CallArguments } from '../values/arguments';
import type { BuilderKind, Evaluated, ExpressionMeaning, MeaningForm } from '../values/meaning';
import { asRootShape } from '../values/members';
import type { CSharpReader } from '../values/reader';
import { combineDefinitions, definitionMethod } from './definitions';
import { readFilter } from './field-call';
import { filterMethod } from './filters';
import { allOfFilters, anyOfFilters, notFilter } from './rendering';
import { readStages } from './stages';

export const EMPTY_FILTER: ExpressionMeaning = {
  kind: 'definition',
  of: 'Filter',
  render: () => doc({}),
};

/** The class that a builder names counts, unless only the place where it is used says anything about it. */
function appliedShape(own: StoredShape | undefined, on: StoredShape): StoredShape {
  if (own?.kind === 'class' || own?.kind === 'bson') return own;
  if (own?.kind !== 'unseen') return on;
  return on.kind === 'unseen'
    ? { ...on, name: own.name }
    : on.kind === 'bson'
      ? asRootShape(own)
      : on;
}

/** The kind of builder that has a method of this name. */
export const builderWithMethod = (name: string): BuilderKind | undefined =>
  filterMethod(name)
    ? 'Filter'
    : (['Update', 'Sort', 'Projection'] as const).find((of) => definitionMethod(of, name, false));

/** A method of a builder, or a further one on what a builder made. Undefined if it is not supported. */
export function callBuilder(
  target: MeaningForm<'builder' | 'definition'>,
  args: CallArguments,
): ExpressionMeaning | undefined {
  const { reader, callee } = args;
  const { of } = target;
  // A bare `Update` that takes a lambda is not the legacy builder, but a member that stands for a typed one.
  const isTyped =
    target.kind === 'builder' &&
    target.legacy &&
    target.shape.kind === 'bson' &&
    args.peek()?.meaning.kind === 'lambda';
  const shape: StoredShape | undefined = isTyped
    ? { kind: 'unseen', name: "the builder's class" }
    : target.shape;
  if (target.kind === 'builder' && of === 'Update' && callee === 'Pipeline') {
    const pipeline = args.next('pipeline');
    return {
      kind: 'stages',
      isUpdate: true,
      render: (on) => readStages(reader, pipeline, appliedShape(shape, on)),
    };
  }
  const method =
    of === 'Filter'
      ? target.kind === 'builder' && filterMethod(callee)
      : definitionMethod(of, callee, target.kind === 'builder' && target.legacy && !isTyped);
  if (!method) return undefined;
  const again = args.defer();
  return {
    kind: 'definition',
    of,
    shape,
    render(on): BsonDocument {
      const earlier = target.kind === 'definition' && target.render(on);
      const part = reader.orUnfilled(() => {
        const own = again();
        try {
          return own.use(() => method(own, appliedShape(shape, on)));
        } finally {
          // A blank may stop the call before it has come to the others.
          for (const given of own.all()) reader.ask(given);
        }
      });
      return earlier && of !== 'Filter' ? combineDefinitions(reader, of, [earlier, part]) : part;
    },
  };
}

/** `a & b`, `a | b` or `!a`. */
export function joinFilters(
  reader: CSharpReader,
  operator: string,
  sides: readonly Evaluated[],
): ExpressionMeaning {
  const shape = sides
    .map(({ meaning }) => (meaning.kind === 'definition' ? meaning.shape : undefined))
    .find(Boolean);
  return {
    kind: 'definition',
    of: 'Filter',
    shape,
    render(on): BsonDocument {
      const parts = sides.map((side) => readFilter(reader, side, on));
      return operator === '!'
        ? notFilter(parts[0] ?? doc({}))
        : (operator === '&' ? allOfFilters : anyOfFilters)(parts);
    },
  };
}
