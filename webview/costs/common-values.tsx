import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { abbreviate, countOf, formatCount } from '../../engine/format';
import { formatShare } from '../../engine/plan/costs/figures';
import type { CommonValue } from '../../engine/plan/estimates/model';
import { Icon, Link } from '../controls';

const MOST_COMMON = 3;
const MOST_SHOWN = 6;

interface CommonValuesProps {
  noun: string;
  values: readonly CommonValue[];
  unlisted: readonly string[];
}

/** A bar for each value, with a tick on those that pass the condition. */
export function CommonValues({ noun, values, unlisted }: CommonValuesProps): JSX.Element {
  const [all, setAll] = useState(false);
  const chosen = new Set(
    [...values.slice(0, MOST_COMMON), ...values.filter(({ matches }) => matches)]
      .filter((value, at, list) => list.indexOf(value) === at)
      .slice(0, MOST_SHOWN),
  );
  const long = values.length > MOST_SHOWN;
  const shown = all || !long ? values : values.filter((value) => chosen.has(value));
  const greatest = values[0]?.share ?? 1;
  const passing = values.filter(({ matches }) => matches).length;
  return (
    <figure class="estimate-figure">
      <figcaption>
        <span>
          {countOf(values.length, noun)}, {passing === 0 ? 'none' : formatCount(passing)} matching
        </span>
        {long && <Link onClick={() => setAll(!all)}>{all ? 'Show fewer' : 'Show all'}</Link>}
      </figcaption>
      <ul class="common-values">
        {shown.map(({ value, share, matches }, at) => (
          <li key={at} class={matches ? 'matches' : undefined}>
            <ValueName value={value} matches={matches} />
            <span class="common-value-bar" style={{ width: `${(100 * share) / greatest}%` }} />
            <span>{formatShare(share)}</span>
          </li>
        ))}
        {unlisted.slice(0, MOST_SHOWN).map((value) => (
          <li key={value} class="matches">
            <ValueName value={value} matches />
            <span class="muted">not in the list</span>
          </li>
        ))}
      </ul>
    </figure>
  );
}

function ValueName({ value, matches }: Omit<CommonValue, 'share'>): JSX.Element {
  return (
    <>
      {matches ? (
        <span role="img" aria-label="matches">
          <Icon name="check" />
        </span>
      ) : (
        <span />
      )}
      <code class="truncate" title={abbreviate(value, 500)}>
        {value.trim() === '' ? `'${value}'` : abbreviate(value, 80)}
      </code>
    </>
  );
}
