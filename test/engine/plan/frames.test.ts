import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import type { Plan } from '../../../engine/plan/model';
import { readPlan, readPlans } from '../../../engine/plan/readers/read-plan';
import { useSampleDatabase } from './sample-database';

const FORMATS = ['text', 'json', 'yaml', 'xml'];
const OPTIONS = 'ANALYZE, VERBOSE, TIMING OFF, SUMMARY OFF, BUFFERS OFF';
const QUERY = `WITH c AS MATERIALIZED (SELECT * FROM bins)
  SELECT k.label || '|', (SELECT max(id) FROM parts), "x, y"
  FROM c JOIN kinds k ON k.id = c.kind LEFT JOIN "Odd, ""one"""."a on b  (cost=1) <&>" ON "x, y" = c.id
  WHERE k.label NOT IN ('it''s a "label" + with. marks | in it, and long enough to be wrapped more than once', 'é')
  ORDER BY 1, c.id DESC`;

const STYLES = [
  ...['ascii', 'old-ascii', 'unicode'].flatMap((linestyle) =>
    [0, 1, 2].flatMap((border) =>
      ['aligned', 'wrapped'].flatMap((format) =>
        ['off', 'on'].map((expanded) => ({ linestyle, border, format, expanded })),
      ),
    ),
  ),
  ...['unaligned', 'csv'].flatMap((format) => ['off', 'on'].map((expanded) => ({ format, expanded }))),
  { format: 'aligned', expanded: 'off', border: 1, linestyle: 'ascii', tuples_only: 'on' },
];

const eachLine = (text: string, change: (line: string) => string) => text.split('\n').map(change).join('\n');
const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;

describe('plans in the frames that clients put around them', () => {
  const database = useSampleDatabase();
  const bare: Record<string, string> = {};
  const expected: Record<string, Plan> = {};
  before(async () => {
    for (const format of FORMATS) {
      bare[format] = await database.explain(`${OPTIONS}, FORMAT ${format}`, QUERY);
      expected[format] = await readPlan(bare[format]);
      assert.ok(expected[format].nodes.length >= 10);
    }
  });

  async function misread(format: string, texts: Record<string, string>) {
    const failures = [];
    for (const [name, text] of Object.entries(texts)) {
      try {
        assert.deepEqual(await readPlan(text), expected[format]);
      } catch (error) {
        failures.push(`${name}: ${(error as Error).message.slice(0, 400)}`);
      }
    }
    return failures;
  }

  for (const format of FORMATS) {
    it(`reads ${format} as psql prints it in every style`, async () => {
      const [{ host, port, user }] = await database.cluster().clientConfigs();
      const input = STYLES.flatMap((style) => [
        ...Object.entries({ columns: 72, ...style }).map(([name, value]) => `\\pset ${name} ${value}`),
        `EXPLAIN (${OPTIONS}, FORMAT ${format}) ${QUERY};`,
        '\\echo @@@',
      ]).join('\n');
      const outputs = execFileSync('psql', ['-Xq', `-h${host}`, `-p${port}`, `-U${user}`, 'postgres'], {
        input,
        encoding: 'utf8',
        maxBuffer: 1e8,
        env: { PATH: process.env.PATH, PGCLIENTENCODING: 'UTF8' },
      }).split('@@@\n');
      const named = STYLES.map((style, index) => [Object.values(style).join(' '), outputs[index]]);
      assert.deepEqual(await misread(format, Object.fromEntries(named)), []);
    });

    it(`reads ${format} as it is copied, saved and mailed`, async () => {
      const text = bare[format];
      const cells = format === 'text' ? text.split('\n') : [text];
      const width = Math.max(...text.split('\n').map((line) => line.length));
      const folded = (columns: number) =>
        eachLine(text, (line) => line.match(new RegExp(`.{1,${columns}}`, 'g'))?.join('\n') ?? '');
      const texts = {
        pgAdmin: ['"QUERY PLAN"', ...cells.map(quoted)].join('\n'),
        'pgAdmin without a header': cells.map(quoted).join('\r\n'),
        DBeaver: `QUERY PLAN|\n----------+\n${eachLine(text, (line) => `${line.padEnd(width)}|`)}`,
        'a Markdown table': `|QUERY PLAN|\n|----------|\n${eachLine(text, (line) => `|${line}|`)}`,
        'a driver’s rows': JSON.stringify(
          cells.map((cell) => ({ 'QUERY PLAN': format === 'json' ? JSON.parse(cell) : cell })),
          null,
          2,
        ),
        'a JSON string': JSON.stringify(text),
        Windows: `\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`,
        'a message': `Why is this slow?\n\n\`\`\`\n${text}\n\`\`\`\n\nThanks, and Sort of urgent.`,
        'a reply': `On Monday you wrote:\n${eachLine(text, (line) => `> ${line}`)}\n\nAdd an index.`,
        'a comment': `${eachLine(text, (line) => `-- ${line}`)}\nSELECT 1;`,
        'a session': `shop=# EXPLAIN (${OPTIONS})\nshop-# SELECT 1;\n${text}\nTime: 3.1 ms\nshop=# `,
        indented: eachLine(text, (line) => `    ${line}`),
        'tabs of 2': text.replace(/^(?: {2})+/gm, (spaces) => '\t'.repeat(spaces.length / 2)),
        'tabs of 4': text.replace(/^(?: {4})+/gm, (spaces) => '\t'.repeat(spaces.length / 4)),
        'quoted numbers': text.replace(/((?:Cost|Rows|Loops)"?: )([\d.]+)/g, '$1"$2"'),
        'edited YAML': format === 'yaml' ? text.replace(/: false$/gm, ': False  # checked') : text,
        'a web page': text.replace(/^ +/gm, (spaces) => '\u00a0'.repeat(spaces.length)),
        'double spacing': text.replaceAll('\n', '\n\n'),
        'a terminal of 80 columns': folded(80),
        'a terminal of 133 columns': folded(133),
      };
      assert.deepEqual(await misread(format, texts), []);
    });
  }

  it('reads each plan of a psql session', async () => {
    for (const format of FORMATS) {
      const plans = await readPlans(
        `=# EXPLAIN a;\n${bare[format]}\n(9 rows)\n\n=# EXPLAIN b;\n${bare[format]}\n(9 rows)\n`,
      );
      assert.deepEqual(plans, [expected[format], expected[format]], format);
    }
    const mixed = await readPlans(FORMATS.map((format) => bare[format]).join('\n\n=# EXPLAIN again;\n'));
    assert.deepEqual(mixed, Object.values(expected));
  });
});
