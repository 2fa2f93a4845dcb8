import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

export interface Tab<Id extends string> {
  readonly id: Id;
  readonly label: string;
  /** Drawn in a badge unless it is zero. */
  readonly count?: number;
}

interface TabsProps<Id extends string> {
  /** Its name for screen readers; not drawn. */
  label: string;
  tabs: readonly Tab<Id>[];
  active: Id;
  onChange: (id: Id) => void;
  /** The content of the active tab. It scrolls if the tabs are given a height, as with `class="fill"`. */
  children: ComponentChildren;
  class?: string;
}

export function Tabs<Id extends string>({
  label,
  tabs,
  active,
  onChange,
  children,
  ...rest
}: TabsProps<Id>): JSX.Element {
  const prefix = useId();
  const elementId = (id: Id): string => `${prefix}-${tabs.findIndex((tab) => tab.id === id)}`;
  function changed(event: Event): void {
    // Fields inside the panel send `change` too.
    if (event.target !== event.currentTarget) return;
    const { activeid } = event.target as HTMLElement & { activeid: string };
    const chosen = tabs.find((tab) => elementId(tab.id) === activeid);
    if (chosen && chosen.id !== active) onChange(chosen.id);
  }
  return (
    <vscode-panels
      key={tabs.map((tab) => tab.id).join()}
      class={rest.class}
      role="group"
      aria-label={label}
      activeid={elementId(active)}
      onChange={changed}
    >
      {tabs.map((tab) => (
        <vscode-panel-tab key={tab.id} id={elementId(tab.id)}>
          {tab.label}
          {tab.count ? <span class="tab-count">{tab.count}</span> : null}
        </vscode-panel-tab>
      ))}
      {tabs.map((tab) => (
        <vscode-panel-view key={`view-${tab.id}`} id={`${elementId(tab.id)}-view`} tabIndex={0}>
          {tab.id === active && children}
        </vscode-panel-view>
      ))}
    </vscode-panels>
  );
}
