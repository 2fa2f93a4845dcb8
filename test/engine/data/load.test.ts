import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { loadDirective } from '../../../engine/data/directive';
import { tableNameFor } from '../../../engine/data/names';
import { parseLoadOptions } from '../../../engine/data/options';
import { failureOf, lines, useLoader } from './support';

describe('the @load directive', () => {
  const loader = useLoader();
  const tables = async () =>
    (await loader.sql.text("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).flat();
  beforeEach(() => loader.sql.text('DROP SCHEMA public CASCADE; CREATE SCHEMA public'));

  it('reads paths, names and options', () => {
    const read = (text) => [parseLoadOptions(text).path, parseLoadOptions(text).table];
    assert.deepEqual(read('data/My Orders (2).CSV.gz'), ['data/My Orders (2).CSV.gz', '"my_orders_2"']);
    assert.deepEqual(read('\'a as b.csv\' as Shop."My ""T";'), ['a as b.csv', '"shop"."My ""T"']);
    assert.deepEqual(read('year=2024/a.csv dates=DMY -- from the shop'), ['year=2024/a.csv', '"a"']);
    assert.equal(parseLoadOptions('a.csv separator=;').separator, ';');
    assert.throws(() => parseLoadOptions(''), /needs the path/);
    assert.throws(() => parseLoadOptions('a.csv AS'), /AS needs the name/);
    assert.throws(() => parseLoadOptions('a.csv constructor=1'), /no option constructor/);
    assert.throws(() => parseLoadOptions('a.csv dates=us'), /takes dmy, mdy or ymd, not "us"/);
    assert.throws(() => parseLoadOptions("a.csv a::'int); DROP TABLE t; --'"), /does not understand/);
  });

  it('writes a directive that reads back as the same path', () => {
    assert.equal(
      loadDirective('data/2024 Orders.csv'),
      "-- @load 'data/2024 Orders.csv' AS data_2024_orders",
    );
    const path = fc.string({ minLength: 1, unit: fc.constantFrom(...'a/. \'";=:()é-', ' AS ', ' -- ') });
    const property = fc.property(
      path,
      (text) => parseLoadOptions(loadDirective(text).slice('-- @load '.length)).path === text,
    );
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('never names a table with a word that PostgreSQL reserves', async () => {
    const words = await loader.sql.text("SELECT word FROM pg_get_keywords() WHERE catcode IN ('R', 'T')");
    assert.ok(words.length > 90);
    assert.deepEqual(
      words.flat().filter((word) => tableNameFor(`${word}.csv`) === word),
      [],
    );
  });

  it('reports progress and its file, and analyses the table', async () => {
    const path = loader.files.write('Big File.csv', `n\n${lines(50_000, String)}`);
    const [reports, files] = [[], []];
    const { tag } = await loader.run('Big File.csv', {
      report: (text) => reports.push(text),
      dependOn: (file) => files.push(file),
    });
    assert.equal(tag, 'COPY 50000');
    assert.deepEqual(files, [path]);
    assert.ok(reports.filter((text) => /^Loading Big File.csv: \d+%$/.test(text)).length > 2);
    assert.deepEqual(await loader.sql.text("SELECT n_distinct FROM pg_stats WHERE tablename = 'big_file'"), [
      ['-1'],
    ]);
  });

  for (const activity of ['Reading', 'Loading', 'Analysing']) {
    it(`leaves nothing when cancelled while ${activity.toLowerCase()}`, async () => {
      loader.files.write('a.csv', `n\n${lines(50_000, String)}`);
      const stop = new AbortController();
      const report = (text) => text.startsWith(activity) && stop.abort();
      assert.equal(await failureOf(loader.run('a.csv', { signal: stop.signal, report })), 'Cancelled.');
      assert.deepEqual([await tables(), loader.sql.transaction], [[], 'I']);
    });
  }

  it("names the file's line for a value that PostgreSQL refuses", async () => {
    const rows = (count) => lines(count, (n) => `${n % 100},${n % 50 ? 'x' : '"two\r\nlines"'}`);
    const content = `Title\n\nn,text\n1,"a\nb"\n\n${rows(20_010)}70000,x\n${rows(20_000)}`;
    const line = content.split('\n').indexOf('70000,x') + 1;
    assert.match(
      await loader.refusal('a.csv', content, 'n::smallint'),
      new RegExp(`^a.csv, line ${line}, column n: value "70000" is out`),
    );
  });

  it('is part of an open transaction, and leaves it usable after a failure', async () => {
    loader.files.write('a.csv', 'n\n1\nx\n');
    await loader.sql.text('BEGIN; CREATE TABLE earlier ()');
    assert.match(await failureOf(loader.run('a.csv n::integer')), /line 3/);
    assert.deepEqual([await tables(), loader.sql.transaction], [['earlier'], 'T']);
    await loader.run('a.csv');
    assert.deepEqual((await tables()).sort(), ['a', 'earlier']);
    await loader.sql.text('ROLLBACK');
    assert.deepEqual(await tables(), []);
  });

  it('leaves a table that exists alone', async () => {
    loader.files.write('a.csv', 'n\n1\n');
    await loader.sql.text('CREATE TABLE a AS SELECT 7');
    assert.match(await failureOf(loader.run('a.csv')), /already exists\nHINT: @load makes a new table/);
    assert.deepEqual(await loader.sql.text('TABLE a'), [['7']]);
  });

  it('says how to load after a dump has emptied the search path', async () => {
    loader.files.write('a.csv', 'n\n1\n');
    await loader.sql.text("BEGIN; SET LOCAL search_path = ''");
    assert.match(await failureOf(loader.run('a.csv')), /AS public\./);
    assert.match((await loader.run('a.csv AS public.a')).said, /1 row into public.a /);
    await loader.sql.text('ROLLBACK');
  });

  it('explains files and options that it cannot use', async () => {
    const files = [];
    assert.match(
      await failureOf(loader.run('gone.csv', { dependOn: (file) => files.push(file) })),
      /no such file/,
    );
    assert.deepEqual(files, [join(loader.files.folder, 'gone.csv')]);
    assert.match(await failureOf(loader.run('.')), /a folder/);
    assert.match(await loader.refusal('a.xlsx', 'PK\x03\x04'), /save the sheet as CSV/);
    assert.match(await loader.refusal('a.sql', 'SELECT 1, 2;'), /a script, not data/);
    assert.match(await loader.refusal('a.json', '[{"a":1}]', 'skip=1'), /option skip does not apply/);
    assert.match(
      await loader.refusal('a.csv', 'a,b\n1,2\n', 'c::text'),
      /no column c.\nHINT: Its columns are a, b/,
    );
    assert.match(await loader.refusal('a.csv', 'a,b\n1,2\n', 'a::integr'), /type "integr" does not exist/);
  });
});
