import type { JSX } from 'preact';

/** The engine's sentences put SQL between backticks. */
export function Sentence({ text }: { text: string }): JSX.Element {
  return (
    <p class="advice-sentence">
      {text.split('`').map((part, place) => (place % 2 === 1 ? <code key={place}>{part}</code> : part))}
    </p>
  );
}
