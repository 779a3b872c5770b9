import type { PrintOptions } from '../syntax';
import { givenEntries, printUpdateCommand, shellArguments, shellCollection } from '../update/shell';
import type { WriteCommand } from './command';

/** The call as the shell spells it. */
export function describeCommand(
  command: WriteCommand,
  collection: string,
  print: PrintOptions = {},
): string {
  if (command.method !== 'deleteMany') return printUpdateCommand(command, collection, print);
  const { filter, collation, hint, writeConcern } = command;
  const options = givenEntries({ collation, hint, writeConcern });
  const values = options.fields.length > 0 ? [filter, options] : [filter];
  return `${shellCollection(collection)}.deleteMany${shellArguments(values, print)}`;
}
