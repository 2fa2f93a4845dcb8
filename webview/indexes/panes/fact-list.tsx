import type { JSX } from 'preact';
import type { Fact } from '../../../engine/indexes/model';
import { Facts } from '../../parts';

/** Figures, each with the sentence that says what it means. */
export function FactList({ facts }: { facts: readonly Fact[] }): JSX.Element | null {
  if (facts.length === 0) return null;
  return (
    <Facts
      facts={facts.map(({ label, value, meaning }) => [
        label,
        <>
          {value}
          {meaning && <p class="muted small">{meaning}</p>}
        </>,
      ])}
    />
  );
}
