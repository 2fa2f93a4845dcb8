import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertSearchIsTrue, useScript } from './support';

/** For a longer hunt, set these to other values. */
const SEED = Number(process.env.PLANSCOPE_SEED ?? 1);
const RUNS = Number(process.env.PLANSCOPE_RUNS ?? 16);

interface Column {
  name: string;
  /** SQL for the value that stands for a number. */
  value(number: string): string;
  /** Values are drawn from 0 to this. */
  greatest: number;
  order?: 'DESC' | 'NULLS FIRST' | 'DESC NULLS LAST';
}

const int = (name: string, greatest: number, order?: Column['order']): Column => ({
  name,
  greatest,
  order,
  value: (n) => `${n}::int`,
});
/** Long enough to make a tree of three levels from few rows. */
const text = (name: string, greatest: number, order?: Column['order']): Column => ({
  name,
  greatest,
  order,
  value: (n) => `rpad(lpad(${n}::text, 4, '0'), 120, 'x')`,
});
const date = (name: string, greatest: number): Column => ({
  name,
  greatest,
  value: (n) => `(date '2020-01-01' + ${n})`,
});
const numeric = (name: string, greatest: number): Column => ({
  name,
  greatest,
  value: (n) => `(${n} / 4.0)`,
});

const SHAPES: Record<string, { columns: Column[]; rows: number; isGrown?: boolean; deleted?: string }> = {
  'thinned by deletes and VACUUM': {
    columns: [text('a', 300), int('b', 20)],
    rows: 700,
    deleted: "a < '0200' OR b < 12",
  },
  'one column': { columns: [int('a', 3000)], rows: 2000 },
  'many equal keys, grown by inserts': { columns: [int('a', 12, 'DESC')], rows: 12000, isGrown: true },
  'three levels of text': { columns: [text('a', 900, 'NULLS FIRST')], rows: 500 },
  'few values, then many': { columns: [int('a', 5), int('b', 400)], rows: 2000 },
  'many values, then few': { columns: [date('a', 150), int('b', 12, 'DESC')], rows: 2000 },
  'values that cannot be counted through': {
    columns: [numeric('a', 8), text('b', 200, 'DESC NULLS LAST')],
    rows: 1500,
    isGrown: true,
  },
  'three columns': { columns: [int('a', 3, 'NULLS FIRST'), int('b', 6), int('c', 100)], rows: 2000 },
};

function setUp([, { columns, rows, isGrown, deleted }]: [string, (typeof SHAPES)[string]], place: number) {
  const values = columns.map(
    ({ name, value, greatest }) =>
      `CASE WHEN random() > 0.04 THEN ${value(`(random() * ${greatest})::int`)} END AS ${name}`,
  );
  const select = `SELECT ${values.join(', ')} FROM generate_series(1, ${rows})`;
  const index = `CREATE INDEX i${place} ON t${place} (${columns.map(({ name, order }) => `${name} ${order ?? ''}`).join(', ')}) WITH (fillfactor = 10);`;
  const load = isGrown
    ? `CREATE TABLE t${place} AS ${select} LIMIT 0; ${index} INSERT INTO t${place} ${select};`
    : `CREATE TABLE t${place} AS ${select}; ${index}`;
  return `${load} ${deleted ? `DELETE FROM t${place} WHERE ${deleted}; VACUUM` : ''} ANALYZE t${place};`;
}

function conditionsOn(columns: Column[]) {
  const valueOf = ({ value, greatest }: Column) =>
    fc.noBias(fc.integer({ min: 0, max: greatest + 1 })).map((n) => value(String(n)));
  const inequality = fc.constantFrom('<', '<=', '>', '>=');
  const clausesOn = (column: Column) => {
    const { name } = column;
    // An argument of another type takes other paths in PostgreSQL.
    const value = fc
      .tuple(valueOf(column), fc.nat(3))
      .map(([v, turn]) => (turn ? v : v.replace(/::int$/, '::int8')));
    return fc.oneof(
      { weight: 4, arbitrary: fc.constant('') },
      { weight: 3, arbitrary: value.map((v) => `${name} = ${v}`) },
      {
        weight: 2,
        arbitrary: fc.tuple(inequality, value).map(([operator, v]) => `${name} ${operator} ${v}`),
      },
      {
        weight: 2,
        arbitrary: fc
          .tuple(value, value)
          .map(([v, w]) => `${name} > least(${v}, ${w}) AND ${name} <= greatest(${v}, ${w})`),
      },
      {
        weight: 3,
        arbitrary: fc
          .array(value, { minLength: 2, maxLength: 7 })
          .map((list) => `${name} IN (${list.join(', ')})`),
      },
      { weight: 1, arbitrary: fc.constantFrom(`${name} IS NULL`, `${name} IS NOT NULL`) },
    );
  };
  const plain = fc
    .tuple(...columns.map(clausesOn), fc.oneof(fc.constant(''), ...columns.map(clausesOn)))
    .map((clauses) => clauses.filter(Boolean).join(' AND '))
    .filter(Boolean);
  const row = fc
    .tuple(inequality, ...columns.map(valueOf))
    .map(
      ([operator, ...values]) =>
        `(${columns.map(({ name }) => name).join(', ')}) ${operator} (${values.join(', ')})`,
    );
  const orderBy = (backward: boolean) =>
    columns.map(({ name, order = '' }) => {
      const nullsFirst = order === 'DESC' || order === 'NULLS FIRST';
      return `${name} ${order.startsWith('DESC') !== backward ? 'DESC' : 'ASC'} NULLS ${nullsFirst !== backward ? 'FIRST' : 'LAST'}`;
    });
  return fc
    .tuple(
      fc.oneof(
        { weight: 8, arbitrary: plain },
        row,
        fc.tuple(plain, row).map((both) => both.join(' AND ')),
      ),
      fc.boolean(),
      fc.option(fc.noBias(fc.integer({ min: 1, max: 150 })), { freq: 2 }),
    )
    .map(
      ([where, backward, limit]) =>
        `${where} ORDER BY ${orderBy(backward).join(', ')}${limit ? ` LIMIT ${limit}` : ''}`,
    );
}

describe('a search of a B-tree', () => {
  const file = useScript(`SELECT setseed(${1 / SEED}); ${Object.entries(SHAPES).map(setUp).join('\n')}`);

  it('weighs a row comparison against other keys of its column as PostgreSQL does', () =>
    file.look(async (look) => {
      const place = Object.keys(SHAPES).indexOf('three columns');
      const { search } = await assertSearchIsTrue(
        look,
        `t${place}`,
        `i${place}`,
        'a IS NULL AND (a, b) < (1, 3)',
      );
      assert.deepEqual(search.pages, []);
      for (const condition of ['b <= 6 AND (b, c) < (2, 50)', 'b >= 4 AND (b, c) > (2, 50)']) {
        await assertSearchIsTrue(look, `t${place}`, `i${place}`, `${condition} ORDER BY a NULLS FIRST, b, c`);
      }
    }));

  Object.entries(SHAPES).forEach(([title, { columns }], place) => {
    it(`reads the pages that PostgreSQL reads, and returns its TIDs in its order: ${title}`, () =>
      file.look((look) =>
        fc.assert(
          fc.asyncProperty(conditionsOn(columns), async (condition) => {
            const { search, rows } = await assertSearchIsTrue(look, `t${place}`, `i${place}`, condition);
            assert.deepEqual(search.tids, rows);
          }),
          { seed: SEED, numRuns: RUNS, endOnFailure: true },
        ),
      ));
  });
});
