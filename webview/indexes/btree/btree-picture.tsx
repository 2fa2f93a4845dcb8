import type { JSX } from 'preact';
import type { BtreeShape } from '../../../engine/indexes/btree/model';
import { request } from '../../host';
import { Empty } from '../../parts';
import type { PictureProps } from '../picture';
import { PageTree } from '../tree/page-tree';

export function BtreePicture(props: PictureProps<BtreeShape>): JSX.Element {
  if (props.overview.height === 0) {
    return (
      <Empty icon="list-tree">
        This index is empty: it has only its metapage. The first entry will make a root.
      </Empty>
    );
  }
  const pathTo = (block: number): Promise<BtreeShape['answer']> | [] =>
    block === 0
      ? []
      : (request('index.detail', { ...props.address, query: { pathTo: block } }) as Promise<
          BtreeShape['answer']
        >);
  return <PageTree {...props} pathTo={pathTo} metaBlock={0} />;
}
