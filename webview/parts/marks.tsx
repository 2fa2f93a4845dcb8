import type { ComponentChildren, JSX } from 'preact';
import { Icon } from '../controls';

export type Tone = 'neutral' | 'info' | 'good' | 'warning' | 'bad';

interface BadgeProps {
  tone?: Tone;
  /** A codicon's name. */
  icon?: string;
  title?: string;
  children: ComponentChildren;
}

/** A word or two in a pill. */
export function Badge({ tone = 'neutral', icon, title, children }: BadgeProps): JSX.Element {
  return (
    <span class={`badge tone-${tone}`} title={title}>
      {icon && <Icon name={icon} />}
      {children}
    </span>
  );
}

interface LegendItem {
  readonly label: string;
  /** Any CSS background, such as `var(--blue)` or a gradient. */
  readonly color?: string;
  /** Drawn in place of the swatch. */
  readonly mark?: ComponentChildren;
}

/** What the colours and marks of a picture mean. */
export function Legend({ items }: { items: readonly LegendItem[] }): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      {items.map(({ label, color, mark }) => (
        <li key={label}>
          {mark ?? <span class="legend-swatch" style={{ background: color }} />}
          {label}
        </li>
      ))}
    </ul>
  );
}

/** A bar filled to `share`, from 0 to 1, as wide as its parent. `label` says it in words. */
export function Meter({
  share,
  label,
  color,
}: {
  share: number;
  label: string;
  color?: string;
}): JSX.Element {
  const width = share > 0 ? `max(2px, ${Math.min(1, share) * 100}%)` : '0';
  return (
    <span class="meter" role="img" aria-label={label} title={label}>
      <span style={{ width, background: color }} />
    </span>
  );
}
