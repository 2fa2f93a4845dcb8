import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { BrinShape } from '../../../engine/indexes/brin/model';
import { allPagesOf, assertSearchIsTrue, rowsOf, useScript } from './support';

const ORDER = ['<', '<=', '=', '>=', '>'];

/** An operator class, the value that stands for a number, and the operators to try. */
const CLASSES: [string, (number: string) => string, string[]][] = [
  ['int4_minmax_ops', (n) => `${n}::int`, ORDER],
  ['text_minmax_ops', (n) => `lpad(${n}::text, 5, '0')`, ORDER],
  ['timestamptz_minmax_ops', (n) => `(timestamptz '2020-01-01' + ${n} * interval '1 hour')`, ORDER],
  ['int8_minmax_multi_ops', (n) => `(${n} * 37 % 5000)::int8`, ORDER],
  ['numeric_minmax_multi_ops', (n) => `(${n} / 7.0)`, ORDER],
  ['int4_bloom_ops', (n) => `${n}::int`, ['=']],
  ['text_bloom_ops', (n) => `md5(${n}::text)`, ['=']],
  [
    'range_inclusion_ops',
    (n) => `int4range(${n}, ${n} + ${n} % 40)`,
    ['&&', '@>', '<@', '<<', '>>', '&<', '&>', '-|-', ...ORDER],
  ],
  [
    'box_inclusion_ops',
    (n) => `box(point(${n}, ${n}), point(${n} + 9, ${n} + 9))`,
    ['&&', '@>', '<@', '<<', '|>>', '&<|', '~='],
  ],
  ['inet_inclusion_ops', (n) => `(inet '10.0.0.0' + ${n} * 9)`, ['=', '&&', '>>=', '<<=']],
];

describe('a BRIN index', () => {
  const file = useScript(
    CLASSES.map(
      ([name, value], place) => `
      CREATE TABLE t${place} AS SELECT CASE WHEN g % 700 > 0 THEN ${value('g')} END AS k FROM generate_series(1, 3000) g;
      CREATE INDEX i${place} ON t${place} USING brin (k ${name}) WITH (pages_per_range = 2);
      INSERT INTO t${place} SELECT ${value('g')} FROM generate_series(3001, 3900) g;`,
    ).join(''),
  );

  CLASSES.forEach(([name, value, operators], place) => {
    it(`names the heap pages that PostgreSQL's bitmap holds, with ${name}`, () =>
      file.look(async (look) => {
        const numbers = fc.sample(fc.noBias(fc.integer({ min: 1, max: 3200 })), { seed: place, numRuns: 12 });
        const conditions = [...operators, '=', '='].map(
          (operator, turn) =>
            `k ${operators.includes(operator) ? operator : '&&'} ${value(String(numbers[turn % 12]))}`,
        );
        for (const condition of [...conditions, 'k IS NULL']) {
          const { search } = await assertSearchIsTrue(look, `t${place}`, `i${place}`, condition);
          const [[json]] = await rowsOf(
            look,
            `SET LOCAL enable_seqscan = off; EXPLAIN (ANALYZE, FORMAT JSON) SELECT * FROM t${place} WHERE ${condition}`,
          );
          const [{ Plan }] = JSON.parse(json!);
          assert.equal(search.heap?.pageCount, Plan['Lossy Heap Blocks'], condition);
          assert.equal(
            search.heap?.counts['false-positive'],
            Plan['Rows Removed by Index Recheck'],
            condition,
          );
        }
      }));
  });

  it('shows the least and greatest value of each range, and which ranges have no summary', async () => {
    const { ranges, axes } = (await file.ask('index.detail', {
      moment: file.end,
      index: 'i0',
      query: { firstRange: 0 },
    })) as BrinShape['answer'];
    const [rows, pages] = await file.look(
      async (look) =>
        [
          await rowsOf(
            look,
            `SELECT min(k) || ' .. ' || max(k) || CASE WHEN count(k) < count(*) THEN ', and NULL' ELSE '' END
         FROM t0 GROUP BY (ctid::text::point)[0]::int / 2 ORDER BY min(k)`,
          ),
          await allPagesOf(look, 'i0'),
        ] as const,
    );
    const summarised = ranges.filter(({ block }) => block !== null);
    const texts = summarised.map(({ columns }) => columns[0].text);
    assert.deepEqual(texts, rows.slice(0, texts.length).flat());
    assert.deepEqual(
      pages[2].items.map(({ key }) => key[0].text),
      texts,
    );
    assert.equal(ranges.length, rows.length);
    assert.equal(ranges.at(-1)?.columns[0].text, 'not summarised');
    assert.equal(axes[0]?.least, '1');
    assert.deepEqual(
      [summarised[0].columns[0].spans[0][0], summarised.at(-1)?.columns[0].spans[0][1]],
      [0, 1],
    );
  });
});
