import type { ComponentChildren, JSX } from 'preact';
import { Icon } from './icon';

interface TextFieldProps {
  /** Its name for screen readers; not drawn. */
  label: string;
  value: string;
  onInput: (value: string) => void;
  /** Enter was pressed. */
  onSubmit?: (value: string, event: KeyboardEvent) => void;
  placeholder?: string;
  icon?: string;
  class?: string;
}

/** One line of text. Escape clears it. */
export function TextField({ label, value, onInput, onSubmit, icon, ...rest }: TextFieldProps): JSX.Element {
  return (
    <vscode-text-field
      class={rest.class}
      value={value}
      placeholder={rest.placeholder ?? ''}
      onInput={(event) => onInput(valueOf(event))}
      onKeyDown={(event) => {
        if (event.key === 'Enter') onSubmit?.(valueOf(event), event);
        if (event.key === 'Escape') onInput('');
      }}
    >
      {label}
      {icon && (
        <span slot="start">
          <Icon name={icon} />
        </span>
      )}
    </vscode-text-field>
  );
}

export interface Choice<Value extends string> {
  readonly value: Value;
  readonly label: string;
}

interface DropdownProps<Value extends string> {
  /** Its name for screen readers; not drawn. */
  label: string;
  value: Value;
  options: readonly Choice<Value>[];
  onChange: (value: Value) => void;
}

/** One of several choices. For two to four short ones, prefer `Segmented`. */
export function Dropdown<Value extends string>({
  label,
  value,
  options,
  onChange,
}: DropdownProps<Value>): JSX.Element {
  return (
    <vscode-dropdown
      // It forgets its value when its options change, so those make a new element.
      key={JSON.stringify(options)}
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => valueOf(event) === value || onChange(valueOf(event) as Value)}
    >
      {options.map((option) => (
        <vscode-option key={option.value} value={option.value} selected={option.value === value}>
          {option.label}
        </vscode-option>
      ))}
    </vscode-dropdown>
  );
}

interface CheckboxProps {
  checked: boolean;
  onChange: (checked: boolean) => void;
  /** Its label. */
  children: ComponentChildren;
  disabled?: boolean;
}

export function Checkbox({ checked, onChange, children, disabled }: CheckboxProps): JSX.Element {
  return (
    <vscode-checkbox
      checked={checked}
      disabled={disabled ?? false}
      onChange={(event) => {
        // The toolkit also reports changes that we made ourselves.
        if ((event.currentTarget as HTMLInputElement).checked !== checked) onChange(!checked);
      }}
    >
      {children}
    </vscode-checkbox>
  );
}

interface SliderProps {
  /** Its name for screen readers; not drawn. */
  label: string;
  value: number;
  min: number;
  max: number;
  step?: number;
  /** The value in words, for screen readers. */
  valueText?: string;
  /** Called all through a drag. */
  onInput: (value: number) => void;
  /** Called when a drag ends. */
  onChange?: (value: number) => void;
}

export function Slider({ label, valueText, onInput, onChange, ...range }: SliderProps): JSX.Element {
  return (
    <input
      type="range"
      class="slider"
      aria-label={label}
      aria-valuetext={valueText}
      min={range.min}
      max={range.max}
      step={range.step ?? 1}
      value={range.value}
      onInput={(event) => onInput(event.currentTarget.valueAsNumber)}
      onChange={(event) => onChange?.(event.currentTarget.valueAsNumber)}
    />
  );
}

function valueOf(event: Event): string {
  return (event.currentTarget as HTMLInputElement).value;
}
