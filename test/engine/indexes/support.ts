import assert from 'node:assert/strict';
import type { AccessMethod, OpenIndex } from '../../../engine/indexes/method';
import type { IndexPage, IndexSearch } from '../../../engine/indexes/model';
import { withIndex } from '../../../engine/indexes/open-index';
import { searchIndex } from '../../../engine/indexes/search/search';
import { showPage } from '../../../engine/indexes/show';
import type { Look } from '../../../engine/workbench/workbench';
import { type OpenedScript, openScript } from '../../support/script';
import { witnessPages, withoutMetapage } from './witness';

/** One database for a block of tests. */
export function useScript(sql: string) {
  const file = {
    look: <T>(use: (look: Look) => Promise<T>) => file.context.look(file.end, 'index-pages', use),
    search: (index: string, condition: string) => file.look((look) => searchFor(look, index, condition)),
  } as unknown as OpenedScript & {
    look<T>(use: (look: Look) => Promise<T>): Promise<T>;
    search(index: string, condition: string): Promise<IndexSearch>;
  };
  before(() => void Object.assign(file, openScript(sql)));
  after(() => file.close());
  return file;
}

export function searchFor(look: Look, index: string, condition: string) {
  return withIndex(look, index, (open, method) => searchIndex(open, method, { condition }));
}

export function allPagesOf(look: Look, index: string) {
  return withIndex(look, index, async (open: OpenIndex, method: AccessMethod) => {
    const pages: IndexPage[] = [];
    for (let block = 0; block < open.info.pageCount; block++) pages.push(await showPage(open, method, block));
    return pages;
  });
}

export function rowsOf(look: Look, query: string) {
  return look.inSession(look.session, 'reads', (sql) => sql.text(query));
}

/** Holds a search against PostgreSQL's own scan: the same pages, and TIDs that cover the query's rows. */
export async function assertSearchIsTrue(look: Look, table: string, index: string, condition: string) {
  const query = `SELECT ctid FROM ${table} WHERE ${condition}`;
  const search = await searchFor(look, index, condition);
  const isOrdered = condition.includes('ORDER BY');
  const settings = {
    enable_seqscan: 'off',
    enable_sort: 'off',
    enable_incremental_sort: 'off',
    enable_bitmapscan: isOrdered ? 'off' : 'on',
  };
  const setUp = Object.entries(settings).map(([name, value]) => `SET LOCAL ${name} = ${value};`);
  const rows = (await rowsOf(look, `${setUp.join('')} ${query}`)).map(([tid]) => tid);
  const isPlannedAway = search.notes.some((note) => note.includes('does not open the index'));
  const witnessed = isPlannedAway ? [] : await witnessPages(look, index, query, settings);
  assert.deepEqual(withoutMetapage(search.pages), withoutMetapage(witnessed), `pages for ${condition}`);
  const found = new Set(search.tids);
  assert.deepEqual(
    rows.filter((tid) => !found.has(tid!)),
    [],
    `rows missed by ${condition}`,
  );
  assert.equal(search.heap?.counts.returned, rows.length, `rows returned by ${condition}`);
  return { search, rows };
}
