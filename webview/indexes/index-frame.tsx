import type { JSX } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { IndexOverview, IndexPage, IndexSearch } from '../../engine/indexes/model';
import { type IndexAddress, searchSourceOf } from '../../engine/indexes/requests';
import { describeIndex, METHOD_TITLES, shortName } from '../../engine/indexes/wording';
import type { IndexView } from '../../engine/protocol/view';
import { request, useRequest } from '../host';
import { Badge, Guarded, Loaded } from '../parts';
import { ChangeLine, useChanges } from './change-line';
import { Panes } from './panes/panes';
import type { PictureProps } from './picture';
import { pictureOf } from './pictures';
import { SearchBox } from './search-box';
import { SearchWalk } from './search-walk';

interface FrameProps {
  view: IndexView;
  overview: IndexOverview;
  /** The pages are no longer those that were drawn. */
  onStale: () => void;
}

/** What the user has picked, which holds for one search. `step` is one past the last for the table's rows. */
interface Choice {
  readonly search: IndexSearch | null;
  readonly step: number | null;
  readonly block: number | null;
}

/** All that is common to the access methods, around the one's own picture. */
export function IndexFrame({ view, overview, onStale }: FrameProps): JSX.Element {
  const { info } = overview;
  const address = useMemo(() => ({ moment: view.moment, index: view.index }), [overview]);
  const readPage = useMemo(() => pageReader(address), [address]);
  const source = searchSourceOf(view);
  const searching = useRequest('index.search', source && { ...address, ...source });
  const search = searching.data ?? null;
  // It may run the file again, so it waits until the picture has its first page and its search.
  const [drawn, setDrawn] = useState<IndexAddress | null>(null);
  useLayoutEffect(() => {
    const done = (): void => setDrawn(address);
    readPage(overview.rootBlock).then(done, done);
  }, [readPage]);
  const changes = useChanges(address, drawn === address);
  useLayoutEffect(() => {
    if (!changes.data?.isRedrawn) return;
    onStale();
    searching.reload();
  }, [changes.data]);

  const [picked, setPicked] = useState<Choice | null>(null);
  useLayoutEffect(() => setPicked(null), [view.block]);
  const choice = picked?.search === search ? picked : { search, step: null, block: null };
  const wanted = choice.block ?? view.block ?? overview.rootBlock;
  const picture: PictureProps = {
    address,
    overview,
    search,
    step: choice.step === search?.steps.length ? null : choice.step,
    changes: changes.data ?? null,
    selectedBlock: wanted < info.pageCount ? wanted : overview.rootBlock,
    onSelectBlock: (block) => setPicked({ ...choice, block }),
    readPage,
  };
  const walkTo = (step: number | null): void =>
    setPicked({ search, step, block: step === null ? null : (search?.steps[step]?.block ?? choice.block) });
  const Picture = pictureOf(info.method);

  return (
    <div class="ix-frame">
      <div class="ix-main">
        <header class="ix-head">
          <div class="row">
            <h1 class="truncate" title={info.definition}>
              {shortName(info.name)}
            </h1>
            <Badge tone="info">{METHOD_TITLES[info.method]}</Badge>
            {info.unique && <Badge>unique</Badge>}
            {info.predicate && <Badge title={`WHERE ${info.predicate}`}>partial</Badge>}
            {!info.valid && (
              <Badge tone="bad" icon="error" title="Its build did not finish, so no query uses it.">
                invalid
              </Badge>
            )}
          </div>
          <p class="muted">{describeIndex(overview)}</p>
        </header>
        <SearchBox view={view} picture={picture} />
        <ChangeLine state={changes} onSelectBlock={picture.onSelectBlock} />
        <Loaded state={searching} label="Following the search…">
          {(found) => <SearchWalk search={found} info={info} step={choice.step} onWalk={walkTo} />}
        </Loaded>
        <div class="ix-picture">
          <Guarded>
            <Picture {...picture} />
          </Guarded>
        </div>
      </div>
      <Panes
        picture={picture}
        step={choice.step}
        pickedBlock={choice.block ?? view.block ?? null}
        onWalk={walkTo}
      />
    </div>
  );
}

function pageReader(address: IndexAddress): PictureProps['readPage'] {
  const pages = new Map<number, Promise<IndexPage>>();
  return (block) => {
    let page = pages.get(block);
    if (!page) {
      pages.set(block, (page = request('index.page', { ...address, block })));
      page.catch(() => pages.delete(block));
    }
    return page;
  };
}
