import assert from 'node:assert/strict';
import { comparisonOf } from '../../../../engine/plan/advice/conditions/comparison';
import { constantValue } from '../../../../engine/plan/advice/conditions/expression';
import { parseExpression, parseSortKey } from '../../../../engine/plan/advice/conditions/parse';

const outline = (expression) =>
  expression.operands.length > 0
    ? `${expression.name}${expression.quantifier ?? ''}[${expression.operands.map(outline).join(', ')}]`
    : expression.kind === 'other'
      ? '?'
      : expression.name;

describe('conditions as PostgreSQL prints them', () => {
  for (const [text, expected] of [
    [`((t.name)::text = 'it''s'::text)`, `=[text[name], text[it's]]`],
    [
      `((t.a > 5) AND ((t.b = 1) OR (t."C ""d" IS NULL) OR (NOT t.e)))`,
      `AND[>[a, 5], OR[=[b, 1], IS NULL[C "d], NOT[e]]]`,
    ],
    [`('x'::text = ANY (t.tags))`, `=ANY[text[x], tags]`],
    [`(((t.doc -> 'a'::text) ->> 'k'::text) = 'v'::text)`, `=[->>[->[doc, text[a]], text[k]], text[v]]`],
    [`(t.spot <-> '(1,2)'::point)`, `<->[spot, point[(1,2)]]`],
    [`(t.a ~>=~ E'x\\\\y'::text)`, `~>=~[a, text[x\\y]]`],
    [`(t.a OPERATOR(public.%) 'x'::text)`, `%[a, text[x]]`],
    [`(t.a IS DISTINCT FROM (InitPlan 1).col1)`, `IS DISTINCT FROM[a, (InitPlan 1).col1]`],
    [`(EXTRACT(year FROM t.at) = '2024'::numeric)`, `=[EXTRACT[year, at], numeric[2024]]`],
    [`((t.at)::timestamp(3) with time zone > now())`, `>[timestamp(3) with time zone[at], now]`],
    [`((t.a COLLATE "C") > 'x'::text)`, `>[COLLATE[a, C], text[x]]`],
    [`((- t.a) = '-1'::integer)`, `=[-[a], integer[-1]]`],
    [`(((t.pair).first = 3) AND (t.b = 1))`, `AND[?, =[b, 1]]`],
  ]) {
    it(`reads ${text}`, async () => assert.equal(outline(await parseExpression(text)), expected));
  }

  it('keeps the text of each part, with and without table names', async () => {
    const { operands } = await parseExpression(`((("My t".a + 1) * ("My t".b - 2)) = lower('t.a'::text))`);
    assert.deepEqual(
      operands.map(({ text, bare }) => [text, bare]),
      [
        [`("My t".a + 1) * ("My t".b - 2)`, '(a + 1) * (b - 2)'],
        [`lower('t.a'::text)`, `lower('t.a'::text)`],
      ],
    );
  });

  it('still lists the columns of what it cannot take apart', async () => {
    const long = `(${Array.from({ length: 500 }, (_, value) => `(t.a = ${value})`).join(' OR ')})`;
    for (const text of ['((t.a).first = 3)', '(t.a ((', long]) {
      const { kind, columns } = await parseExpression(text);
      assert.deepEqual([kind, columns[0]], ['other', { qualifier: 't', name: 'a' }]);
    }
  });

  it('turns a comparison so that the table is on the left', async () => {
    const scan = { aliases: ['t'] };
    const turned = comparisonOf(scan, await parseExpression('(5 < t.a)'));
    assert.deepEqual([turned.subject.name, turned.operator, constantValue(turned.value)], ['a', '>', '5']);
    assert.equal(comparisonOf(scan, await parseExpression('(t.a < t.b)')), null);
  });

  it('reads the direction of a sort key', async () => {
    const keys = await Promise.all(['t.a', 't.a DESC', 't.a DESC NULLS LAST'].map(parseSortKey));
    assert.deepEqual(
      keys.map((key) => [key.expression.bare, key.descending, key.nullsFirst]),
      [
        ['a', false, false],
        ['a', true, true],
        ['a', true, false],
      ],
    );
  });
});
