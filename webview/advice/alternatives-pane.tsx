import type { JSX } from 'preact';
import { Empty } from '../parts';
import type { PaneProps } from './advice-pane';
import './advice.css';
import { OtherPlans } from './other-plans';
import { SettingSliders } from './setting-sliders';
import { SweepSection } from './sweep-section';

/** What else the planner could have done, and what would make it do so. */
export function AlternativesPane({ record, onSelectNode }: PaneProps): JSX.Element {
  if (!record.origin) {
    return (
      <Empty icon="database">
        Other plans come from the planner, and this plan has no database behind it. Explain the statement from
        a SQL file.
      </Empty>
    );
  }
  return (
    <div key={record.id} class="advice">
      <OtherPlans record={record} />
      <SweepSection planId={record.id} onSelectNode={onSelectNode} />
      <SettingSliders record={record} />
    </div>
  );
}
