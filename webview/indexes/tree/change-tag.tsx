import type { JSX } from 'preact';
import type { Change } from '../marks';

/** A word on a page's edge that says what the last statement did to it. `x` and `y` are its middle. */
export function ChangeTag({
  change,
  x,
  y,
}: {
  change: Change | undefined;
  x: number;
  y: number;
}): JSX.Element | null {
  if (!change) return null;
  const width = change.length * 5.8 + 12;
  return (
    <g class={`ix-tag is-${change}`} transform={`translate(${x},${y})`}>
      <rect x={-width / 2} y={-7} width={width} height={14} rx={7} />
      <text y={3.4}>{change}</text>
    </g>
  );
}
