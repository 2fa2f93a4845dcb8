import { openScript } from '../../../support/script';

/** One database for a block of tests: the set-up, then the statements that the tests ask about. */
export function useScript(setUp, statements) {
  const shared = {
    opened: undefined,
    /** Explains one of the statements, and gives a function that asks for advice on that plan. */
    async advisor(statement, { analyze = false } = {}) {
      const record = await shared.opened.explain(`${statement};`, { analyze });
      const ask = (name, more = {}) => shared.opened.ask(`advice.${name}`, { planId: record.id, ...more });
      return Object.assign(ask, { record });
    },
  };
  before(async () => {
    shared.opened = await openScript(`${setUp}\n${statements.map((one) => `${one};`).join('\n')}\n`);
  });
  after(() => shared.opened.close());
  return shared;
}

export async function withScript(sql, use) {
  const opened = await openScript(sql);
  try {
    return await use(opened);
  } finally {
    await opened.close();
  }
}

/** Runs SQL in the main session at the end of the file, and rolls it back. */
export function inMain({ context, end }, use, effect = 'reads') {
  return context.look(end, 'rows', (look) => look.inSession('main', effect, use));
}

/** The top node of PostgreSQL's own JSON plan, with no code of ours in between. */
export async function rawPlan(sql, query) {
  const [[json]] = await sql.text(`EXPLAIN (FORMAT JSON) ${query}`);
  return JSON.parse(json)[0].Plan;
}
