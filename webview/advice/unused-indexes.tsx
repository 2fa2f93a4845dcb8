import type { JSX } from 'preact';
import { countOf, formatCost } from '../../engine/format';
import { CAUSE_TITLES, type Rewrite, type UnusedIndex } from '../../engine/plan/advice/unused/model';
import type { PlanOrigin } from '../../engine/plan/record';
import { IconButton, Link } from '../controls';
import { isExported, tell, useRequest } from '../host';
import { Badge, Loaded } from '../parts';
import { Bars } from './bars';
import { Section } from './section';
import { Sentence } from './sentence';
import { StatementActions } from './statement';

interface UnusedIndexesProps {
  planId: string;
  origin: PlanOrigin;
  onSelectNode: (nodeId: number) => void;
}

export function UnusedIndexes({ planId, ...shared }: UnusedIndexesProps): JSX.Element {
  const state = useRequest('advice.unusedIndexes', { planId });
  const list = (indexes: readonly UnusedIndex[]): JSX.Element => (
    <ul class="advice-list">
      {indexes.map((unused) => (
        <UnusedIndexCard key={unused.definition} unused={unused} {...shared} />
      ))}
    </ul>
  );
  return (
    <Section title="Why an index was not used">
      <Loaded state={state} label="Asking the planner…">
        {(all) => {
          const asked = all.filter(({ cause }) => cause !== 'no-condition');
          const idle = all.filter(({ cause }) => cause === 'no-condition');
          return (
            <>
              {all.length === 0 && (
                <p class="muted">The scanned tables have no index that the plan leaves out.</p>
              )}
              {asked.length > 0 && list(asked)}
              {idle.length > 0 && (
                <details class="advice-more">
                  <summary>
                    {countOf(idle.length, 'index', 'indexes')} on columns that the query has no condition on
                  </summary>
                  {list(idle)}
                </details>
              )}
            </>
          );
        }}
      </Loaded>
    </Section>
  );
}

function UnusedIndexCard({
  unused,
  origin,
  onSelectNode,
}: Omit<UnusedIndexesProps, 'planId'> & { unused: UnusedIndex }): JSX.Element {
  const { index, cause, definition, chosenCost, costWithIndex, rewrite, sql, partitions } = unused;
  const most = Math.max(chosenCost ?? 0, costWithIndex ?? 0);
  const isHarmless = cause === 'dearer' || cause === 'no-condition';
  return (
    <li class="card stack advice-unused">
      <div class="advice-heading">
        <span>
          <strong>{index}</strong> on{' '}
          <Link title="Select the scan" onClick={() => onSelectNode(unused.nodeId)}>
            {unused.table}
          </Link>
        </span>
        <Badge tone={isHarmless ? 'neutral' : 'warning'}>{CAUSE_TITLES[cause]}</Badge>
      </div>
      <code class="muted" title={definition}>
        {definition.slice(definition.search(/ USING \w+ \(/) + ' USING '.length)}
      </code>
      {costWithIndex !== null && (
        <Bars
          bars={[
            { label: 'Chosen plan', value: chosenCost, text: formatCost(chosenCost), most, look: 'plain' },
            {
              label: 'With this index',
              value: costWithIndex,
              text: formatCost(costWithIndex),
              most,
              look: 'proposed',
            },
          ]}
        />
      )}
      <Sentence text={unused.reason} />
      {partitions.length > 1 && (
        <p class="muted small">Left out on {countOf(partitions.length, 'partition')}.</p>
      )}
      {!unused.confirmed && (
        <p class="muted small">Read from the conditions; re-planning could not confirm it.</p>
      )}
      {rewrite && <RewriteBlock rewrite={rewrite} />}
      {sql !== null && (
        <>
          <pre>{sql}</pre>
          <StatementActions sql={sql} origin={origin} />
        </>
      )}
    </li>
  );
}

function RewriteBlock({ rewrite: { to, caveat } }: { rewrite: Rewrite }): JSX.Element {
  return (
    <>
      <p>Written like this, the condition can use it:</p>
      <div class="advice-copyable">
        <pre>{to}</pre>
        {!isExported && (
          <IconButton
            icon="copy"
            label="Copy the condition"
            onClick={() => tell('editor.copy', { text: to })}
          />
        )}
      </div>
      {caveat !== null && <p class="muted small">{caveat}</p>}
    </>
  );
}
