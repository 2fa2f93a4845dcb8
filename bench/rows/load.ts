import { execFile } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runLoad } from '../../engine/data/load';
import { cliPath } from '../../test/support/cli';
import { folderWith } from '../../test/support/folder';
import { plainCluster } from '../../test/support/script';
import { compare, type Row } from '../measure';

const run = promisify(execFile);
const MILLION = 1_000_000;
const COLUMNS =
  'id int, customer text, city text, total numeric, day date, at timestamp, paid boolean, note text';

/** Eight columns, with quoted commas, doubled quotes, accents and empty values. Gives the folder. */
function writeOrders(count: number): string {
  const folder = folderWith({
    'orders.csv': 'id,customer,city,total,day,at,paid,note\n',
    'load.sql': '-- @load orders.csv\n',
  });
  const cities = ['Köln', 'Paris', '"Portland, OR"'];
  for (let from = 1; from <= count; from += 10_000) {
    const rows = Array.from({ length: 10_000 }, (_, index) => {
      const id = from + index;
      const at = new Date(1.6e12 + id * 97_000).toISOString();
      const [total, note] = [((id * 31) % 100_000) / 100, id % 5 ? '' : '"said ""thanks"""'];
      return `${id},customer ${(id * 7919) % 50_000},${cities[id % 3]},${total.toFixed(2)},${at.slice(0, 10)},${at.slice(0, 19)},${id % 4 > 0},${note}\n`;
    });
    appendFileSync(join(folder, 'orders.csv'), rows.join(''));
  }
  return folder;
}

async function measureTime() {
  const folder = writeOrders(MILLION);
  const { cluster, sql, close } = await plainCluster();
  const [{ host, port, user, password }] = await cluster.clientConfigs();
  const env = {
    PATH: process.env.PATH,
    PGPASSWORD: password as string | undefined,
    PGCLIENTENCODING: 'UTF8',
  };
  const psql = [
    '-X',
    '-v',
    'ON_ERROR_STOP=1',
    `--host=${host}`,
    `--port=${port}`,
    `--username=${user}`,
    'postgres',
  ];
  const commands = ['-c', '\\copy orders FROM orders.csv CSV HEADER', '-c', 'ANALYZE orders'];
  const load = { folder, sql, inTransaction: false, notice() {}, dependOn() {} };
  const afresh = () => sql.text('DROP TABLE IF EXISTS orders').then(() => sql.text('CHECKPOINT'));
  try {
    return await compare({
      ours: async (timed) => {
        await afresh();
        const tag = await timed(() => runLoad('orders.csv', load));
        if (tag !== `COPY ${MILLION}`) throw new Error(`The load ended with ${tag}.`);
      },
      other: async (timed) => {
        await afresh();
        await sql.text(`CREATE TABLE orders (${COLUMNS})`);
        await timed(() => run('psql', [...psql, ...commands], { cwd: folder, env }));
      },
    });
  } finally {
    await close();
  }
}

/** The peak resident size of `planscope run`, without PostgreSQL's. */
async function peakMegabytes(count: number): Promise<number> {
  const folder = writeOrders(count);
  const report =
    "process.on('exit', () => require('fs').writeFileSync('peak', String(process.resourceUsage().maxRSS)));";
  writeFileSync(join(folder, 'peak.cjs'), report);
  await run(process.execPath, ['--require', './peak.cjs', cliPath(), 'run', 'load.sql'], { cwd: folder });
  return Number(readFileSync(join(folder, 'peak'), 'utf8')) / 1024;
}

export default [
  {
    work: '`@load` of a CSV with 1 million rows',
    beside: '`\\copy` into a ready table, and ANALYZE',
    target: { atMostTimes: 2 },
    measure: measureTime,
  },
  {
    work: 'peak memory, `@load` of 10 million rows',
    beside: '1 million rows',
    target: { atMostTimes: 1.25 },
    measure: async () => ({
      ours: await peakMegabytes(10 * MILLION),
      other: await peakMegabytes(MILLION),
      unit: 'MB',
      note: 'one run each of `planscope run`; the resident size of its own process.',
    }),
  },
] satisfies Row[];
