import type { ComponentChildren, JSX } from 'preact';

interface SectionProps {
  title: string;
  /** Beside the title. */
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Section({ title, action, children }: SectionProps): JSX.Element {
  return (
    <section class="advice-section stack" aria-label={title}>
      <div class="advice-heading">
        <h2>{title}</h2>
        {action}
      </div>
      {children}
    </section>
  );
}
