import type { JSX } from 'preact';
import { formatChange, type Difference } from '../../engine/plan/comparison/differences';
import { Icon } from '../controls';

/** How a figure changed: an arrow and an amount. Less is better, except for rows, which are just different. */
export function Change({ difference }: { difference: Difference }): JSX.Element | null {
  const { measure, trend } = difference;
  if (trend === null) return null;
  const tone = trend === 'same' ? 'neutral' : measure === 'rows' ? 'info' : trend === 'down' ? 'good' : 'bad';
  return (
    <span class={`comparison-change tone-${tone}`}>
      {trend !== 'same' && <Icon name={`arrow-${trend}`} />}
      {formatChange(difference)}
    </span>
  );
}
