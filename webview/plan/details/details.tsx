import type { JSX } from 'preact';
import type { PlanRecord } from '../../../engine/plan/record';
import { AdvicePane } from '../../advice/advice-pane';
import { AlternativesPane } from '../../advice/alternatives-pane';
import { Tabs } from '../../controls';
import { CostPane } from '../../costs/cost-pane';
import { EstimatePane } from '../../costs/estimate-pane';
import { Guarded } from '../../parts';
import type { Scene } from '../scene';
import './details.css';
import { NodePane } from './node-pane';
import { StatementPane } from './statement-pane';

export type DetailsTab = 'node' | 'cost' | 'rows' | 'advice' | 'alternatives' | 'statement';

interface DetailsProps {
  record: PlanRecord;
  scene: Scene;
  findingCount: number;
  tab: DetailsTab;
  onTab: (tab: DetailsTab) => void;
}

/** The first three tabs are about the selected node, the others about the whole plan. */
export function Details({ record, scene, findingCount, tab, onTab }: DetailsProps): JSX.Element {
  const tabs = [
    { id: 'node', label: 'Node' },
    { id: 'cost', label: 'Cost' },
    { id: 'rows', label: 'Rows' },
    { id: 'advice', label: 'Advice', count: findingCount },
    { id: 'alternatives', label: 'Alternatives' },
    { id: 'statement', label: 'Query' },
  ] as const;
  return (
    <Tabs class="plan-details" label="Details" tabs={tabs} active={tab} onChange={onTab}>
      <div class="padded">
        <Guarded>
          <Pane record={record} scene={scene} tab={tab} />
        </Guarded>
      </div>
    </Tabs>
  );
}

function Pane({ record, scene, tab }: Pick<DetailsProps, 'record' | 'scene' | 'tab'>): JSX.Element {
  switch (tab) {
    case 'node':
      return <NodePane record={record} scene={scene} />;
    case 'cost':
      return <CostPane record={record} nodeId={scene.selected} onSelectNode={scene.select} />;
    case 'rows':
      return <EstimatePane record={record} nodeId={scene.selected} onSelectNode={scene.select} />;
    case 'advice':
      return <AdvicePane record={record} onSelectNode={scene.select} />;
    case 'alternatives':
      return <AlternativesPane record={record} onSelectNode={scene.select} />;
    case 'statement':
      return <StatementPane record={record} />;
  }
}
