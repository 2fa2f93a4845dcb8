import { Connection } from '../../../engine/server/connection';
import type { Cluster } from '../../../engine/server/embedded/cluster';
import { startEmptyCluster } from '../../../engine/server/embedded/template';
import { SCHEMA } from './sample-queries';

/** A real server with the sample tables, for the tests of the enclosing block. */
export function useSampleDatabase(moreSetup = '') {
  let cluster: Cluster;
  let connection: Connection;
  before(async () => {
    cluster = await startEmptyCluster();
    connection = await Connection.open(cluster);
    for (const statement of `${SCHEMA}${moreSetup}`.split(/;$/m)) await connection.execute(statement);
  });
  after(async () => {
    connection.close();
    await cluster.discard();
  });

  async function rolledBack(sql: string, settings: string) {
    const lines: string[] = [];
    await connection.execute(`BEGIN; ${settings}`);
    try {
      await connection.execute(sql, { onRow: ([line]) => lines.push(line ?? '') });
    } finally {
      await connection.execute('ROLLBACK');
    }
    return lines.join('\n');
  }

  return {
    /** EXPLAIN's output as the server sent it. */
    explain: (options: string, sql: string, settings = '') =>
      rolledBack(`EXPLAIN (${options}) ${sql}`, settings),
    connection: () => connection,
    cluster: () => cluster,
  };
}
