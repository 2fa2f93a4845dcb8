import type { ComponentChildren, JSX } from 'preact';
import { Segmented } from '../../controls';
import { useStoredState } from '../../host';
import './picture-views.css';

interface PictureView {
  readonly label: string;
  draw(): ComponentChildren;
}

interface PictureViewsProps {
  /** The choice is remembered under this name. */
  name: string;
  /** The first is shown until another is chosen. */
  views: readonly (PictureView | false | null)[];
}

/** Several drawings of one index, one at a time. Give it `readPage` as its key, so that they follow the pages. */
export function PictureViews({ name, views }: PictureViewsProps): JSX.Element {
  const [label, setLabel] = useStoredState(`index picture ${name}`, '');
  const offered = views.filter((view) => !!view);
  const shown = offered.find((view) => view.label === label) ?? offered[0];
  return (
    <div class="picture-views">
      <div class="picture-choice">
        <Segmented
          label="Picture"
          value={shown?.label ?? ''}
          options={offered.map((view) => ({ value: view.label, label: view.label }))}
          onChange={setLabel}
        />
      </div>
      {shown?.draw()}
    </div>
  );
}
