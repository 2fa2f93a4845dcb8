import type { AnalyzeState } from '../../catalog/analyze-state';
import type { TableStatistics } from '../../catalog/table-statistics';
import { countOf, formatCount, formatPercent } from '../../format';
import type { OutcomeSummary } from '../../workbench/outcome';
import { sum } from '../tree';
import type { Freshness } from './model';

type Statement = Pick<OutcomeSummary, 'text' | 'command' | 'session'>;

/**
 * Whether the statistics still describe the table. The server's counter of changes lags too much for a file that
 * loads, analyzes and queries within a second, so where all the statements that have run are known, they are counted.
 */
export function freshnessOf(
  table: TableStatistics,
  state: AnalyzeState,
  statements: readonly Statement[] | null,
): Freshness {
  if (!state.hasStatistics) {
    const cause =
      table.recordedRows === 0
        ? 'It was empty when it was last analyzed or vacuumed'
        : 'It has not been analyzed';
    return {
      state: 'missing',
      changedRows: null,
      sentence: `${table.name} has no statistics. ${cause}, so the planner falls back on fixed guesses.`,
    };
  }
  const changedRows = statements ? changesSinceAnalyze(table.name, statements) : state.countedChanges;
  // Autovacuum's default threshold for analyzing a table again.
  const changedMuch = changedRows !== null && changedRows > 50 + 0.1 * (table.recordedRows ?? 0);
  const grown = table.pages > 1.2 * table.recordedPages + 2;
  const counted = statements ? '' : ', by the server’s counter, which can lag';
  if (changedMuch || grown) {
    const evidence = changedMuch
      ? `${countOf(changedRows, 'row')} changed since the last ANALYZE${counted}; ${countOf(table.recordedRows ?? 0, 'row')} are on record`
      : `it has grown from ${formatCount(table.recordedPages)} to ${countOf(table.pages, 'page')} since the last ANALYZE or VACUUM`;
    return {
      state: 'stale',
      changedRows,
      sentence: `The statistics of ${table.name} are stale: ${evidence}.`,
    };
  }
  const sentence =
    changedRows === null
      ? 'The table has not grown since its statistics were gathered.'
      : changedRows === 0
        ? `No ${statements ? 'statement has written to the table' : 'row has changed'} since the last ANALYZE${counted}.`
        : `${countOf(changedRows, 'row')} (${formatPercent(changedRows / Math.max(1, table.recordedRows ?? 0))}) changed since the last ANALYZE${counted}.`;
  return { state: 'current', changedRows, sentence };
}

const NAME = String.raw`(?:"(?:[^"]|"")+"|[\p{L}\p{N}_$]+)`;
const TARGET = new RegExp(
  String.raw`\b(?:insert\s+into|update|delete\s+from|merge\s+into|copy)\s+(?:only\s+)?(?:${NAME}\.)?(${NAME})(?![^;]*\bto\s+(?:stdout|'))`,
  'giu',
);

/** Null if no statement is seen to analyze the table. Writes inside functions and triggers are not seen. */
function changesSinceAnalyze(table: string, statements: readonly Statement[]): number | null {
  const names = (text: string): boolean =>
    (text.match(new RegExp(NAME, 'gu')) ?? []).some((name) => identifierOf(name) === table);
  const analyzedAt = statements.findLastIndex(({ text, command }) => {
    if (text.includes('@load')) return names(text);
    if ((command !== 'ANALYZE' && command !== 'VACUUM') || !/\banaly[sz]e\b/i.test(text)) return false;
    const targets = text.replace(/\([^)]*\)|\b(vacuum|analy[sz]e|full|freeze|verbose)\b/gi, '').trim();
    return targets === '' || names(targets);
  });
  if (analyzedAt < 0) return null;
  let committed = 0;
  const open = new Map<string, number>();
  for (const [at, { text, command, session }] of statements.entries()) {
    const written = /^(?:INSERT 0|UPDATE|DELETE|MERGE|COPY) (\d+)$/.exec(command ?? '')?.[1];
    if (
      written &&
      at > analyzedAt &&
      [...text.matchAll(TARGET)].some(([, name = '']) => identifierOf(name) === table)
    ) {
      if (open.has(session)) open.set(session, (open.get(session) ?? 0) + Number(written));
      else committed += Number(written);
    } else if (command === 'BEGIN' || command === 'START TRANSACTION') {
      open.set(session, open.get(session) ?? 0);
    } else if (command === 'COMMIT' || (command === 'ROLLBACK' && !/\bto\b/i.test(text))) {
      committed += command === 'COMMIT' ? (open.get(session) ?? 0) : 0;
      open.delete(session);
    }
  }
  return committed + sum([...open.values()]);
}

function identifierOf(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}
