import '@vscode/codicons/dist/codicon.css';
import type { JSX } from 'preact';

/** A codicon by name, such as `search`. It is decoration unless it has a `label`. */
export function Icon({ name, label, spin }: { name: string; label?: string; spin?: boolean }): JSX.Element {
  const classes = `codicon codicon-${name}${spin ? ' spin' : ''}`;
  if (label === undefined) return <span class={classes} aria-hidden="true" />;
  return <span class={classes} role="img" aria-label={label} title={label} />;
}
