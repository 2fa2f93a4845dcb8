import { scaleLinear } from 'd3-scale';
import type { JSX } from 'preact';
import type { Projection } from './projection';

const STRIP = 15;
/** The zoom buttons cover the end of the bottom edge. */
const BUTTONS_WIDTH = 110;

/** Coordinates along the bottom and the left edge of what is in view. */
export function Axes({
  projection: { visible, width, height, x, y },
}: {
  projection: Projection;
}): JSX.Element {
  const across = ticksOf(visible.left, visible.right, width / 110).filter(
    ({ value }) => x(value) > STRIP + 20 && x(value) < width - BUTTONS_WIDTH,
  );
  const up = ticksOf(visible.bottom, visible.top, height / 90).filter(
    ({ value }) => y(value) > 24 && y(value) < height - STRIP - 20,
  );
  return (
    <g class="map-axes" aria-hidden="true">
      <path d={`M0 0h${STRIP}v${height - STRIP}H${width}V${height}H0z`} />
      {across.map(({ value, text }) => (
        <text key={`x${value}`} x={x(value)} y={height - 4}>
          {text}
        </text>
      ))}
      {up.map(({ value, text }) => (
        <text key={`y${value}`} transform={`translate(11 ${y(value)}) rotate(-90)`}>
          {text}
        </text>
      ))}
    </g>
  );
}

export function ticksOf(from: number, to: number, count: number): { value: number; text: string }[] {
  const scale = scaleLinear([from, to], [0, 1]);
  const format = scale.tickFormat(count, Math.max(Math.abs(from), Math.abs(to)) < 1e12 ? ',f' : '~e');
  return scale.ticks(count).map((value) => ({ value, text: format(value) }));
}
