import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { lines, useLoader } from './support';

const PEOPLE = [
  { id: 1, name: 'Zoë "Z" \\ }', born: '1990-03-15', tags: ['a,b', 'NULL', null], home: { zip: '01234' } },
  { name: '', id: 2, tags: [], home: null, active: true },
];

describe('loading JSON', () => {
  const loader = useLoader();
  const load = (content, options?) => loader.load('a.json', content, options);
  const jsonLines = PEOPLE.map((person) => JSON.stringify(person)).join('\n');

  const spellings = {
    'an array': ['a.json', JSON.stringify(PEOPLE)],
    'an indented array with a last comma': [
      'a.json',
      JSON.stringify(PEOPLE, null, 2).replace(/\n]$/, ',\r\n]'),
    ],
    'JSON Lines': ['a.jsonl', `${jsonLines}\n\n`],
    'JSON Lines, gzipped': ['a.ndjson.gz', gzipSync(jsonLines)],
    'JSON Lines under another name': ['json.log', jsonLines],
    'an array named as JSON Lines': ['a.jsonl', JSON.stringify(PEOPLE)],
    'indented objects, one after another': [
      'a.json',
      PEOPLE.map((person) => JSON.stringify(person, null, 1)).join('\n'),
    ],
    'a comment and a code fence': ['a.json', `// people\n\`\`\`json\n${JSON.stringify(PEOPLE)}\n\`\`\``],
    "an API's answer": ['a.json', JSON.stringify({ count: 2, data: { items: PEOPLE }, errors: [] })],
  };
  for (const [title, [name, content]] of Object.entries(spellings)) {
    it(`gives the same table for ${title}`, async () => {
      const { names, types, rows } = await loader.load(name as string, content);
      assert.deepEqual(names, ['id', 'name', 'born', 'tags', 'home', 'active']);
      assert.deepEqual(types, ['integer', 'text', 'date', 'text[]', 'jsonb', 'boolean']);
      assert.deepEqual(rows, [
        ['1', 'Zoë "Z" \\ }', '1990-03-15', '{"a,b","NULL",NULL}', '{"zip": "01234"}', null],
        ['2', '', null, '{}', null, 't'],
      ]);
    });
  }

  it('keeps every digit, at any depth', async () => {
    const long = '12345678901234567890.000000000000000001';
    const { types, rows } = await load(
      `[{"a": 9007199254740993, "b": ${long}, "c": [${long}, 1], "d": {"e": ${long}}, "f": "007"}]`,
    );
    assert.deepEqual(types, ['bigint', 'numeric', 'numeric[]', 'jsonb', 'text']);
    assert.deepEqual(rows, [['9007199254740993', long, `{${long},1}`, `{"e": ${long}}`, '007']]);
  });

  it('widens for late values, and adds late keys', async () => {
    const usual = lines(5000, () => '{"a":1,"b":1,"c":[1],"d":"x","e":"2024-01-31"}');
    const { types, rows, said } = await loader.load(
      'a.jsonl',
      `${usual}{"a":1.5,"b":"x","c":["x"],"d":{},"e":"soon","f":1}`,
    );
    assert.deepEqual(types, ['numeric', 'text', 'jsonb', 'jsonb', 'text', 'integer']);
    assert.deepEqual(rows[0], ['1', '1', '[1]', '"x"', '2024-01-31', null]);
    assert.match(said, /column b is text, because line 1 holds 1 and line 5001 holds "x"/);
  });

  it('takes numbers in quotes for text, unless told', async () => {
    assert.deepEqual((await load('[{"a": "1", "b": "2"}]', 'b::integer')).types, ['text', 'integer']);
  });

  it('takes the words of null= for NULL', async () => {
    const { types, rows } = await load('[{"a": "n/a"}, {"a": -999}, {"a": 1}]', 'null=n/a null=-999');
    assert.deepEqual([types, rows], [['integer'], [[null], [null], ['1']]]);
  });

  it('never guesses a date', async () => {
    assert.match(await loader.refusal('a.json', '[\n{\n"a": "01/02/2024"}]'), /line 3: .*dates=dmy/);
    assert.deepEqual((await load('[{"a": "01/02/2024"}]', 'dates=mdy')).rows, [['2024-01-02']]);
  });

  it('says which array it took, and asks when there are several', async () => {
    assert.match(
      (await load('{"data": [{"a": 1}], "next": null}')).said,
      /rows are the items of data. Left out: next/,
    );
    const two = '{"users": [{"a": 1}], "posts": [{"b": 2}, {"b": 3}]}';
    assert.match(
      await loader.refusal('a.json', two),
      /several arrays of objects: users, posts. Add rows=users/,
    );
    assert.deepEqual((await load(two, 'rows=posts')).rows, [['2'], ['3']]);
    assert.deepEqual((await load(two, 'rows=.')).names, ['users', 'posts']);
    assert.deepEqual((await load(`${two}\n${two}`)).names, ['users', 'posts']);
    assert.match(await loader.refusal('a.json', two, 'rows=other'), /no array with rows at other/);
  });

  it('loads rows that are not objects, and whole documents', async () => {
    assert.deepEqual((await load('[1, null, 3]')).rows, [['1'], [null], ['3']]);
    assert.deepEqual((await loader.load('a.jsonl', '[1,2]\n[3]\n')).rows, [['{1,2}'], ['{3}']]);
    const { names, types, rows } = await load('[{"a": 1}]', 'document=doc');
    assert.deepEqual([names, types, rows], [['doc'], ['jsonb'], [['{"a": 1}']]]);
  });

  it('leaves out NUL, which PostgreSQL cannot store, and says so', async () => {
    const { rows, said } = await load(String.raw`[{"a": "x\u0000", "b": {"c": "\u0000\\u0000"}}]`);
    assert.deepEqual(rows, [['x', String.raw`{"c": "\\u0000"}`]]);
    assert.match(said, /WARNING.*NUL/);
  });

  it('names the line of a fault', async () => {
    const good = lines(9000, (n) => `{"a": ${n}}`);
    const refusal = (content) => loader.refusal('a.jsonl', content);
    assert.match(await refusal(`${good}{"a": 1\n${good}`), /line 9001: a bracket or a quote .* never closed/);
    assert.match(
      await refusal(`${good}{"a": 01}`.replaceAll('\n', '\r\n')),
      /line 9001: JSON needs a value here, but has 01/,
    );
    assert.match(await refusal("{'a': 1}"), /line 1: JSON needs a key in double quotes/);
    assert.match(await refusal('[{"a":\n[1,\n2 3]}]'), /line 3: this is not valid JSON/);
    assert.match(
      await refusal('[{"a": 1},\n{"a": 2}'),
      /line 2: JSON needs a comma or \] here, but the text ends/,
    );
    assert.match(
      await refusal(String.raw`{"a": 1, "b": "x\ny"}` + '\n' + String.raw`{"a": {"b": "\ud800"}}`),
      /^a.jsonl, line 2, column a: /,
    );
    assert.match(
      await refusal(lines(1601, (n) => `{"k${n}": 1}`)),
      /line 1601: .*1,600 different keys.*\n.*document=/,
    );
    assert.match(await loader.refusal('a.json', '[]'), /holds no data/);
  });
});
