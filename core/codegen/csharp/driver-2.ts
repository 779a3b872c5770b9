/** What code needs so that version 2.x of the .NET driver sends the same bytes as 3.x. */
import { namesUsed } from '../layout';

export type CSharpDriver = 2 | 3;

const STRING_OR_DECIMAL = /"(?:[^"\\]|\\.)*"|\bDecimal128\.Parse\("[^"]*"\)/g;

/** 2.x sends a bare Decimal128 as a string. */
export const withBsonDecimals = (code: string): string =>
  code.replace(STRING_OR_DECIMAL, (found) =>
    found.startsWith('"') ? found : `new BsonDecimal128(${found})`,
  );

const GUID_MODE = `// Driver 2.x rewrites every UUID as a legacy one unless this runs first, before
// any MongoClient is made. From then on, each Guid needs its own representation.
#pragma warning disable CS0618
BsonDefaults.GuidRepresentationMode = GuidRepresentationMode.V3;
#pragma warning restore CS0618`;

/** Empty if the code holds no UUID. */
export const guidModeSetting = (code: string): string =>
  namesUsed(code, ['GuidRepresentation']).length > 0 ? GUID_MODE : '';
