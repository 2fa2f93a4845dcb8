import type { JSX } from 'preact';
import type { GinShape } from '../../../engine/indexes/gin/model';
import { formatKey } from '../../../engine/indexes/keys/key-text';
import { PictureViews } from '../gist/picture-views';
import type { PictureProps } from '../picture';
import { PageTree } from '../tree/page-tree';
import { KeyLists } from './key-lists';
import { PendingList } from './pending-list';
import { SearchFlow } from './search-flow';
import './gin.css';

const META_BLOCK = 0;

export function GinPicture(props: PictureProps<GinShape>): JSX.Element {
  const { search, step } = props;
  const found = search?.details;
  // The overview names the entry tree's levels; only what lies below them needs a label.
  const levelLabels: string[] = [];
  levelLabels[props.overview.height || 1] = 'posting tree';
  const current = (step === null ? null : search?.steps[step]?.details) ?? null;
  return (
    <div class="stack ix-inset">
      <PictureViews
        key={props.readPage}

        name={found ? 'gin search' : 'gin'}
        views={[
          !!search &&
            !!found && {
              label: 'Search',
              draw: () => <SearchFlow search={search} found={found} step={current} />,
            },
          { label: 'Keys', draw: () => <KeyLists {...props} /> },
          {
            label: 'Tree',
            draw: () => (
              <PageTree
                {...props}
                metaBlock={META_BLOCK}
                levelLabels={levelLabels}
                labelOf={(item) => item.details.label?.text ?? formatKey(item.key)}
              />
            ),
          },
        ]}
      />
      <PendingList {...props} isCurrent={current?.stage === 'pending'} />
    </div>
  );
}
