import { Fragment, type ComponentChildren, type JSX } from 'preact';

/** A label and its value. */
export type Fact = readonly [label: string, value: ComponentChildren];

/** Labels and values in two aligned columns. A fact whose value is null, undefined or false is left out. */
export function Facts({ facts }: { facts: readonly Fact[] }): JSX.Element {
  return (
    <dl class="facts">
      {facts
        .filter(([, value]) => value !== null && value !== undefined && value !== false)
        .map(([label, value], index) => (
          <Fragment key={index}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}
