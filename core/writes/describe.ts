import { type BsonValue, bsonArray, bsonBoolean, bsonDocument, bsonString } from '../bson';
import { type PrintOptions, printValue } from '../syntax';
import type { WriteCommand } from './command';

function optionsOf(command: WriteCommand): Record<string, BsonValue | false | undefined> {
  const { collation, hint, writeConcern } = command;
  if (command.method === 'deleteMany') return { collation, hint, writeConcern };
  const { method, arrayFilters, upsert, sort, returnDocument } = command;
  const finds = method === 'findOneAndUpdate';
  return {
    arrayFilters: arrayFilters.length > 0 && bsonArray(arrayFilters),
    upsert: upsert && bsonBoolean(true),
    sort: finds && sort,
    returnDocument: finds && returnDocument === 'after' && bsonString(returnDocument),
    collation,
    hint,
    writeConcern,
  };
}

/** The call as the shell spells it, with an argument on each line. */
export function describeCommand(command: WriteCommand, print: PrintOptions = {}): string {
  const options = Object.entries(optionsOf(command)).flatMap(([name, value]) =>
    value ? [[name, value] as const] : [],
  );
  const parts = [
    command.filter,
    ...(command.method === 'deleteMany' ? [] : [command.update]),
    ...(options.length > 0 ? [bsonDocument(options)] : []),
  ].map((part) => printValue(part, 'shell', { ...print, indent: 0 }));
  return `${command.method}(${parts.length > 1 ? `\n  ${parts.join(',\n  ')}\n` : parts[0]})`;
}
