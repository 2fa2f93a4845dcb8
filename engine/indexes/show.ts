import type { Look } from '../workbench/workbench';
import { readPartitionedIndex } from './catalog';
import { completeKeys } from './keys/complete-keys';
import type { AccessMethod, OpenIndex } from './method';
import type { IndexOverview, IndexPage, PartitionedIndex } from './model';
import { openIndex } from './open-index';
import { methodOf } from './registry';

export function showOverview(look: Look, name: string): Promise<IndexOverview | PartitionedIndex> {
  return look.withRelation(name, async (relation, sql) => {
    if (relation.kind === 'I') return readPartitionedIndex(sql, relation);
    const index = await openIndex(look, relation, sql, look.session);
    return { info: index.info, ...(await methodOf(index.info).overview(index)) };
  });
}

/** A page with as many of its keys as values as can be had. */
export async function showPage(index: OpenIndex, method: AccessMethod, block: number): Promise<IndexPage> {
  const page = await method.page(index, block);
  return method.storesValues ? { ...page, items: await completeKeys(index, page.items) } : page;
}
