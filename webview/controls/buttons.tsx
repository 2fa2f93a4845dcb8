import type { ComponentChildren, JSX } from 'preact';
import { Icon } from './icon';

interface ButtonProps {
  onClick: () => void;
  children: ComponentChildren;
  /** For the one main action of a page. */
  primary?: boolean;
  /** A codicon's name. */
  icon?: string;
  title?: string;
  disabled?: boolean;
}

/** A button with text. */
export function Button({ onClick, children, primary, icon, title, disabled }: ButtonProps): JSX.Element {
  return (
    <vscode-button
      appearance={primary ? 'primary' : 'secondary'}
      title={title}
      disabled={disabled ?? false}
      onClick={() => disabled || onClick()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </vscode-button>
  );
}

interface IconButtonProps {
  icon: string;
  /** Its tooltip and its name for screen readers. */
  label: string;
  onClick: () => void;
  disabled?: boolean;
  /** Makes it a toggle. */
  pressed?: boolean;
}

/** A toolbar button that shows only a codicon. */
export function IconButton({ icon, label, onClick, disabled, pressed }: IconButtonProps): JSX.Element {
  // The toolkit copies ARIA attributes to an inner button and leaves them on a host that may not have them.
  return (
    <button
      type="button"
      class="icon-button"
      title={label}
      aria-label={label}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={() => onClick()}
    >
      <Icon name={icon} />
    </button>
  );
}

/** An action inside a sentence, drawn as a link. */
export function Link({
  onClick,
  children,
  icon,
  title,
}: Omit<ButtonProps, 'primary' | 'disabled'>): JSX.Element {
  return (
    <button type="button" class="link" title={title} onClick={() => onClick()}>
      {icon && <Icon name={icon} />}
      <span>{children}</span>
    </button>
  );
}
