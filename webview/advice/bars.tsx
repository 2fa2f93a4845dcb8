import { Fragment, type JSX } from 'preact';

export interface Bar {
  readonly label: string;
  readonly value: number | null;
  readonly text: string;
  /** The value that fills the bar. */
  readonly most: number;
  /** `plain` is the state of things, `proposed` the change, and `time` a measurement beside a cost. */
  readonly look: 'plain' | 'proposed' | 'time';
  /** The true value is greater. */
  readonly isCutOff?: boolean;
}

/** Labelled bars with their values, in three aligned columns. */
export function Bars({ bars }: { bars: readonly Bar[] }): JSX.Element {
  return (
    <div class="advice-bars">
      {bars.map(({ label, value, text, most, look, isCutOff }) => (
        <Fragment key={label}>
          <span class="muted">{label}</span>
          <span class="advice-track" aria-hidden="true">
            {value !== null && (
              <span
                class={`advice-bar ${look}${isCutOff || value > most ? ' cut-off' : ''}`}
                style={{ width: `${Math.min(100, (100 * value) / (most || 1))}%` }}
              />
            )}
          </span>
          <span class="advice-value">{text}</span>
        </Fragment>
      ))}
    </div>
  );
}
