import { type GistEntry, type GistPage, ROOT_BLOCK } from './decode-page';
import { type Box, extentOf, PLANE, touches } from './geometry';
import type { GistMap, MapBox } from './model';
import type { OpenGist } from './open-gist';

/** For each level. It bounds both the time that the map takes and the boxes that it draws. */
const MOST_PAGES = 64;
const MOST_LAYERS = 12;

/** The boxes that meet an area, level by level from the root, until a level has too many pages there. */
export async function readMap(gist: OpenGist, area: Box | null): Promise<GistMap> {
  const layers: MapBox[][] = [];
  let blocks = [ROOT_BLOCK];
  while (blocks.length > 0 && blocks.length <= MOST_PAGES && layers.length < MOST_LAYERS) {
    const layer = (await gist.index.readPages(blocks))
      .map(gist.decode)
      .flatMap((page) => page.entries.flatMap((entry) => mapBoxOf(gist, page, entry, layers.length) ?? []))
      .filter(({ box }) => touches(box, area ?? PLANE));
    layers.push(layer);
    blocks = layer.flatMap(({ child }) => child ?? []);
  }
  return { extent: extentOf(layers.flat().map(({ box }) => box)), layers };
}

export function mapBoxOf(gist: OpenGist, page: GistPage, entry: GistEntry, depth: number): MapBox | null {
  const figure = gist.figureOf(page, entry);
  if (figure?.kind !== 'box') return null;
  return {
    box: figure.box,
    block: page.block,
    depth,
    child: page.kind === 'leaf' ? null : entry.pointer.block,
  };
}
