import type { JSX } from 'preact';

/** Labelled figures in a line that wraps. Those whose value is false are left out. */
export function FigureRow({
  figures,
}: {
  figures: readonly (readonly [label: string, value: string | false])[];
}): JSX.Element {
  return (
    <dl class="plan-figures">
      {figures.map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
