import assert from 'node:assert/strict';
import { buildPlan } from '../../../engine/plan/build';
import { describeNode } from '../../../engine/plan/describe';
import type { Plan } from '../../../engine/plan/model';
import { planToJson, printPlan } from '../../../engine/plan/print';
import { readPlan } from '../../../engine/plan/readers/read-plan';
import { useSampleDatabase } from './sample-database';
import { PARALLEL, QUERIES } from './sample-queries';

const FORMATS = ['json', 'yaml', 'xml', 'text'] as const;
const EVERYTHING = 'ANALYZE, VERBOSE, BUFFERS, WAL, SETTINGS, MEMORY, SERIALIZE';
/** Two runs with these options report the same figures, unless they are parallel. */
const REPEATABLE = 'ANALYZE, VERBOSE, SETTINGS, TIMING OFF, SUMMARY OFF, BUFFERS OFF';

/** Text leaves out what is zero, false or empty. */
function stated(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(stated);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([name, inner]) => [name, stated(inner)]);
  return Object.fromEntries(
    entries.filter(([, inner]) => !/^(0|false|\[\]|\{\})$/.test(JSON.stringify(inner))),
  );
}

/** A count that was rounded to zero is printed only in text, and a model does not tell 1.00 from 1. */
function evened(text: string) {
  return text.replace(/\n *Rows Removed by [\w ]+: 0$/gm, '').replace(/(rows=\d+)\.00/g, '$1');
}

describe('the formats of EXPLAIN, from a real server', () => {
  const database = useSampleDatabase();
  const inFormat = (format: string, options: string, [sql, settings]: (typeof QUERIES)[number]) =>
    database.explain(`${options}, FORMAT ${format}`, sql, settings);

  for (const query of QUERIES) {
    it(`give one model for ${query[0]}`, async () => {
      // A write leaves dead rows and so changes the next run's costs; workers share rows by chance.
      const varies = !/^(SELECT|WITH)/.test(query[0]) || query[1]?.startsWith(PARALLEL);
      const options = varies ? 'VERBOSE, SETTINGS' : REPEATABLE;
      const outputs = [];
      for (const format of FORMATS) outputs.push(await inFormat(format, options, query));
      const [json, yaml, xml, text] = await Promise.all(outputs.map((output) => readPlan(output)));
      assert.deepEqual(json, buildPlan(JSON.parse(outputs[0])));
      assert.deepEqual(yaml, json);
      assert.deepEqual(xml, json);
      assert.deepEqual(stated(text), stated(json));
      assert.equal(evened(printPlan(json)), evened(outputs[3]));
    });
  }

  it('lose nothing of a run with every option on', async () => {
    for (const query of QUERIES) {
      const text = await inFormat('text', EVERYTHING, query);
      const plan = await readPlan(text);
      assert.equal(evened(printPlan(plan)), evened(text));
      assert.deepEqual(plan.warnings, []);
      assert.doesNotMatch(JSON.stringify(plan), /Other Lines/);

      const json = await inFormat('json', EVERYTHING, query);
      assert.deepEqual(JSON.parse(planToJson(await readPlan(json))), JSON.parse(json));
      assert.deepEqual(stated(await readPlan(planToJson(plan))), stated(plan));
    }
  });

  it('name and type the fields of a run alike', async () => {
    const fieldsOf = async (format: string) => {
      const found = new Set<string>();
      for (const query of QUERIES) {
        JSON.stringify(await readPlan(await inFormat(format, EVERYTHING, query)), (name, value) => {
          if (!/^\d/.test(name) && value !== null) found.add(`${name}: ${typeof value}`);
          return value;
        });
      }
      return [...found].sort();
    };
    const json = await fieldsOf('json');
    assert.deepEqual(await fieldsOf('yaml'), json);
    assert.deepEqual(await fieldsOf('xml'), json);
    assert.deepEqual(
      (await fieldsOf('text')).filter((field) => !json.includes(field)),
      [],
    );
  });

  it('have a sentence of their own for each type of node', async () => {
    const plans: Plan[] = [];
    for (const query of QUERIES) plans.push(await readPlan(await inFormat('json', 'COSTS', query)));
    // These need a foreign server, an extension or a trigger.
    for (const type of ['Foreign Scan', 'Custom Scan', 'Named Tuplestore Scan'])
      plans.push(buildPlan({ 'Node Type': type }));
    const sentences = new Map(
      plans.flatMap((plan) => plan.nodes.map((node) => [describeNode(plan, node), node.type])),
    );
    for (const sentence of sentences.keys()) {
      assert.match(sentence, /^[A-Z].*\.$/s);
      assert.doesNotMatch(sentence, /does not know|undefined|null\b| [,.]/);
    }
    assert.equal(new Set(sentences.values()).size, 42);
  });
});
