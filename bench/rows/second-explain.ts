import { Client } from 'pg';
import { openScript, plainCluster } from '../../test/support/script';
import { compare, type Row } from '../measure';

const SET_UP = `CREATE TABLE a AS SELECT g AS id, g % 100 AS b FROM generate_series(1, 10000) g;
CREATE TABLE b AS SELECT g AS id, 'n' || g AS name FROM generate_series(1, 100) g;
ANALYZE;`;
const QUERY = 'SELECT name, count(*) FROM a JOIN b ON b.id = a.b GROUP BY name ORDER BY 2';

export default {
  work: 'a second Explain, from request to model',
  beside: 'the bare EXPLAIN through `pg`',
  target: { atMostMsMore: 10 },
  async measure() {
    const file = openScript(`${SET_UP}\n${QUERY};`, { cacheSizeMb: 2048 });
    const plain = await plainCluster();
    const client = new Client((await plain.cluster.clientConfigs())[0]);
    await client.connect();
    await client.query(SET_UP);
    const times = await compare({
      ours: () => file.explain(QUERY),
      other: () => client.query(`EXPLAIN (FORMAT JSON) ${QUERY}`),
      runs: 101,
    });
    await client.end();
    await Promise.all([plain.close(), file.close()]);
    return times;
  },
} satisfies Row;
