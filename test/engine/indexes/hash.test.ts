import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { HashShape } from '../../../engine/indexes/hash/model';
import { allPagesOf, assertSearchIsTrue, rowsOf, useScript } from './support';

const VALUES: Record<string, (number: string) => string> = {
  int: (n) => `${n}::int`,
  text: (n) => `md5(${n}::text)`,
  varchar: (n) => `(${n} || 'é')::varchar`,
  numeric: (n) => `(${n} / 8.0)`,
  uuid: (n) => `md5(${n}::text)::uuid`,
  date: (n) => `(date '2020-01-01' + ${n})`,
  bytea: (n) => `int4send(${n})`,
  array: (n) => `ARRAY[${n}, 1]`,
};

describe('a hash index', () => {
  const file = useScript(
    `${Object.entries(VALUES)
      .map(
        ([name, value]) => `
        CREATE TABLE ${name}s AS SELECT ${value('0')} AS k;
        CREATE INDEX ${name}_k ON ${name}s USING hash (k) WITH (fillfactor = ${name === 'int' ? 10 : 75});
        INSERT INTO ${name}s SELECT ${value('(CASE WHEN g <= 900 THEN 7 ELSE g END)')} FROM generate_series(1, ${name === 'int' ? 30000 : 3000}) g;
        ANALYZE ${name}s;`,
      )
      .join('')}`,
  );

  for (const [name, value] of Object.entries(VALUES)) {
    it(`is searched as PostgreSQL searches it, for ${name}`, () =>
      file.look(async (look) => {
        const values = fc.array(fc.noBias(fc.integer({ min: 0, max: 3500 })), { minLength: 1, maxLength: 3 });
        const property = fc.asyncProperty(values, async (numbers) => {
          const condition = numbers.map((number) => `k = ${value(String(number))}`).join(' OR ');
          await assertSearchIsTrue(look, `${name}s`, `${name}_k`, condition);
        });
        await fc.assert(property, {
          seed: 1,
          numRuns: name === 'int' ? 12 : 4,
          examples: [[[7]]],
          endOnFailure: true,
        });
      }));
  }

  it('hashes an argument of another type as its family does', () =>
    file.look(async (look) => {
      const { rows } = await assertSearchIsTrue(look, 'ints', 'int_k', 'k = 2500::int8');
      assert.equal(rows.length, 1);
    }));

  it("holds each row's hash", () =>
    file.look(async (look) => {
      const items = (await allPagesOf(look, 'text_k')).flatMap((page) => page.items);
      const rows = await rowsOf(look, `SELECT ctid, '0x' || lpad(to_hex(hashtext(k)), 8, '0') FROM texts`);
      assert.deepEqual(
        new Map(items.map(({ tids, key }) => [tids[0], key[0].text])),
        new Map(rows as [string, string][]),
      );
    }));

  it("lists a bucket's chain as a search walks it", async () => {
    const address = { moment: file.end, index: 'int_k' };
    const search = await file.search('int_k', 'k = 7');
    const [{ bucket }] = (search.details as NonNullable<HashShape['search']>).probes;
    const [chain] = (await file.ask('index.detail', {
      ...address,
      query: { firstBucket: bucket },
    })) as HashShape['answer'];
    assert.deepEqual(
      chain.pages.map(({ block }) => block),
      search.pages,
    );
    assert.equal(chain.pages.length, 3);
    assert.equal((await file.ask('index.health', address)).entries, 30001);
  });
});
