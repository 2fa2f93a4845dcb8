import type {
  IndexChanges,
  IndexOverview,
  IndexPage,
  IndexSearch,
  MethodShape,
} from '../../engine/indexes/model';
import type { IndexAddress } from '../../engine/indexes/requests';

/**
 * What each method's picture is given. The frame around it has the title, the search box, the steps with
 * their sentences, the selected page's items, the heap rows and all facts, so a picture only draws.
 */
export interface PictureProps<Shape extends MethodShape = MethodShape> {
  /** Spread it into `index.detail` requests. */
  readonly address: IndexAddress;
  readonly overview: IndexOverview<Shape>;
  readonly search: IndexSearch<Shape> | null;
  /** The place in `search.steps` that the user has walked to; null while the whole search is shown. */
  readonly step: number | null;
  /** Null until known. */
  readonly changes: IndexChanges | null;
  /** The page whose items are listed below the picture. It follows the step. */
  readonly selectedBlock: number;
  onSelectBlock(block: number): void;
  /** Cached. It is the same function for as long as the pages are the same. */
  readPage(block: number): Promise<IndexPage<Shape>>;
}
