import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodePanels,
  vsCodePanelTab,
  vsCodePanelView,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import type { HTMLAttributes } from 'preact';

// The toolkit is no longer maintained, so only this folder knows of it.
provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodePanels(),
  vsCodePanelTab(),
  vsCodePanelView(),
  vsCodeTextField(),
);

type Props<Own = object> = HTMLAttributes<HTMLElement> & Own & { disabled?: boolean };

declare module 'preact' {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to declare custom elements
  namespace JSX {
    interface IntrinsicElements {
      'vscode-button': Props<{ appearance: 'primary' | 'secondary' | 'icon' }>;
      'vscode-checkbox': Props<{ checked: boolean }>;
      'vscode-dropdown': Props<{ value: string }>;
      'vscode-option': Props<{ value: string; selected: boolean }>;
      'vscode-panels': Props<{ activeid: string }>;
      'vscode-panel-tab': Props;
      'vscode-panel-view': Props;
      'vscode-text-field': Props<{ value: string; placeholder: string }>;
    }
  }
}
