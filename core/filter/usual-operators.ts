/** The keys of a table's operators that suit a kind of field, the likeliest first. */
export function rankUsualOperators<Id extends string, Kind extends string>(
  operators: Readonly<Record<Id, { readonly usualFor: Readonly<Partial<Record<Kind, number>>> }>>,
  kind: Kind,
): Id[] {
  const position = (id: Id): number => operators[id].usualFor[kind] ?? 0;
  return (Object.keys(operators) as Id[])
    .filter((id) => position(id) > 0)
    .sort((first, second) => position(first) - position(second));
}
