import { buildFerretDb, olderMongod } from './real-servers';

/** Once before all tests, so that two of them do not fetch and build the same server. */
export default async function fetchServers() {
  await olderMongod('4.4.2');
  await olderMongod('5.0.4');
  await buildFerretDb();
}
