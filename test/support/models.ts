import { BSON } from 'mongodb';
import { decode } from '../../core';
import { inferModels } from '../../core/codegen';
import { parseDocuments } from '../../core/syntax';
import { allTypes } from '../../electron/sample/data/all-types';
import { companies } from '../../electron/sample/data/companies';
import { dotnetCustomers } from '../../electron/sample/data/dotnet-customers';
import { orders } from '../../electron/sample/data/orders';
import { BUILDER_CASES } from './builder-cases';

const PETS = `[
  { _id: CSUUID("3f2504e0-4f89-41d3-9a0c-0305e82c3301"), _t: ["Animal", "Cat"], name: "a", fee: Decimal128("7.10"), born: ISODate("2020-01-01"), lives: 9,
    weights: { "2024": 4.5, "2025": 5 }, visits: [{ id: 1, vet: "9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d" }], class: 1, "odd \\"name\\"": true },
  { _id: CSUUID("9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d"), _t: ["Animal", "Dog"], name: "b", fee: Decimal128("9"), born: null, chip: Long("5"),
    weights: {}, visits: [], class: "x" },
]`;

/** The classes of the recorded cases' collections, of the sample's and of one with every special case. */
export function sampleModels() {
  const collections = {
    ...BUILDER_CASES.data,
    all_types: allTypes(),
    companies: companies(),
    customers: dotnetCustomers(),
    orders: orders(),
  };
  return {
    ...Object.fromEntries(
      Object.entries(collections).map(([name, documents]) => [
        name,
        inferModels(
          name,
          documents.map((document) => decode(BSON.serialize(document))),
        ),
      ]),
    ),
    pets: inferModels('pets', parseDocuments(PETS)),
  };
}
