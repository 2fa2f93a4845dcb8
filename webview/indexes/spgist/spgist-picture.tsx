import type { JSX } from 'preact';
import type { Box } from '../../../engine/indexes/gist/geometry';
import type { MapBox } from '../../../engine/indexes/gist/model';
import type { SpgistSearch, SpgistShape, SpgistStep } from '../../../engine/indexes/spgist/model';
import { PlaneMap } from '../gist/map/plane-map';
import { PictureViews } from '../gist/picture-views';
import { SupportFunctions } from '../gist/support-functions';
import type { PictureProps } from '../picture';
import { Partitions } from './partitions';

export function SpgistPicture(props: PictureProps<SpgistShape>): JSX.Element {
  const { address, overview, search, step, selectedBlock, onSelectBlock } = props;
  const { hasMap, support } = overview.details;
  const found = search?.details ?? null;
  const current = step === null ? undefined : search?.steps[step]?.details;
  const map = (): JSX.Element => (
    <PlaneMap
      address={address}
      kind="cells"
      search={found && current ? atStep(found, current) : found}
      step={current ? { box: current.cell } : null}
      selectedBlock={selectedBlock}
      onSelect={(block) => onSelectBlock(block)}
    />
  );
  return (
    <div class="ix-inset">
      <PictureViews
        key={props.readPage}

        name={`spgist ${hasMap}`}
        views={[
          hasMap && { label: 'Map', draw: map },
          { label: 'Tree', draw: () => <Partitions {...props} /> },
          { label: 'Functions', draw: () => <SupportFunctions support={support} /> },
        ]}
      />
    </div>
  );
}

/** What one tuple divides its cell into, or the rows found in it. */
function atStep(search: SpgistSearch, { route, cell }: SpgistStep): SpgistSearch {
  const keep = (boxes: readonly MapBox[]): MapBox[] =>
    boxes.filter(({ box, depth }) => depth === route?.length && cell && liesIn(box, cell));
  return {
    ...search,
    entered: keep(search.entered),
    pruned: keep(search.pruned),
    matches: keep(search.matches),
  };
}

function liesIn(box: Box, cell: Box): boolean {
  return box.left >= cell.left && box.right <= cell.right && box.bottom >= cell.bottom && box.top <= cell.top;
}
