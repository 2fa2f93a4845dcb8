import assert from 'node:assert/strict';
import type { Frame, FrameLocator, Locator } from 'playwright-core';
import { Editor } from './editor';
import { eventually } from './eventually';
import { windowSize } from './launch';
import { Panel, type PanelWidth } from './panel';
import { type Theme, Window } from './window';

type Text = string | RegExp;

/** A real VS Code with Planscope installed, and what a user does in it. docs/development.md has an example. */
export class VsCode extends Window {
  readonly editor = new Editor(this);
  private readonly webview = new Panel(this);

  /** The inside of the panel. Like any locator it waits for what it names, and it outlives reloads. */
  get panel(): FrameLocator {
    return this.webview.content;
  }

  /** The panel as it is now, for `evaluate`. */
  panelFrame(): Promise<Frame> {
    return this.webview.frame();
  }

  /** Makes the open panel 500 px wide, 1200 px wide, or as many pixels as given. */
  setPanelWidth(width: PanelWidth): Promise<void> {
    return this.webview.setWidth(width);
  }

  async screenshotPanel(name: string): Promise<string> {
    await this.webview.painted();
    return this.screenshot(name, this.webview.element);
  }

  /** Fails with all that axe-core finds in the panel. */
  async assertAccessible() {
    assert.deepEqual(await this.webview.accessibilityProblems(), []);
  }

  override async setTheme(theme: Theme) {
    await super.setTheme(theme);
    await this.webview.painted();
  }

  /** Clicks the CodeLens with this whole title, above the statement that holds `text`. */
  clickCodeLens(title: Text, text: string): Promise<void> {
    return this.editor.clickCodeLens(title, text);
  }

  /** Runs a command from the palette by its whole title, such as "Planscope: Explain". */
  async runCommand(title: string) {
    const label = this.quickInput.locator('.label-name').getByText(title, { exact: true });
    const choose = async () => {
      // Reopened on each try, because the list is not refreshed when a command becomes available.
      await this.execute('workbench.action.quickOpen', `>${title}`);
      await label.first().waitFor({ timeout: 3000 });
      return true;
    };
    await eventually(choose);
    await label.first().click();
  }

  /** The open quick pick, input box or file dialog. */
  get quickInput(): Locator {
    return this.page.locator('.quick-input-widget:visible');
  }

  /** Clicks the first item of the open quick pick that holds `text`, after typing `filter` if that is given. */
  async pick(text: Text, filter?: string) {
    if (filter !== undefined) await this.quickInput.locator('.quick-input-box input').fill(filter);
    await this.quickInput.locator('.monaco-list-row').filter({ hasText: text }).first().click();
  }

  /** Answers the input box or file dialog, once it shows `prompt` if that is given. */
  async answerInput(value: string, prompt?: Text) {
    const box = prompt ? this.quickInput.filter({ hasText: prompt }) : this.quickInput;
    await box.locator('.quick-input-box input').fill(value);
    await this.press('Enter');
  }

  /** Clicks a button of the modal dialog, and gives the dialog's message. */
  async answerDialog(button: string): Promise<string> {
    const dialog = this.page.locator('.monaco-dialog-box');
    const message = await dialog.locator('.dialog-message-container').innerText();
    await dialog.getByRole('button', { name: button, exact: true }).click();
    return message;
  }

  notification(text: Text): Locator {
    return this.page
      .locator('.notifications-toasts .notification-list-item')
      .filter({ hasText: text })
      .first();
  }

  get statusBar(): Locator {
    return this.page.locator('.monaco-workbench .statusbar');
  }

  type(text: string): Promise<void> {
    return this.page.keyboard.type(text);
  }

  press(key: string): Promise<void> {
    return this.page.keyboard.press(key);
  }

  /** Shows one of Planscope's sidebar views by its name, such as "Database", and gives its pane. */
  async tree(view: string): Promise<Locator> {
    const header = this.page.locator('.pane-header .title').getByText(view, { exact: true });
    const pane = this.page.locator('.sidebar .pane').filter({ has: header });
    if (!(await pane.locator('.pane-body').isVisible()))
      await this.execute(`planscope.${view.toLowerCase()}.focus`);
    return pane;
  }

  /** The label and description of each row that a view shows now. */
  async treeItems(view: string): Promise<string[]> {
    return (await this.tree(view)).getByRole('treeitem').evaluateAll((rows) =>
      rows
        .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
        .map((row) =>
          [...row.querySelectorAll('.label-name, .label-description')].map((part) => part.textContent),
        )
        .map((parts) => parts.join(' ').trim()),
    );
  }

  /** Waits for the first row of a view that holds `text`. Click it to expand or open it. */
  async treeItem(view: string, text: Text): Promise<Locator> {
    const item = (await this.tree(view)).getByRole('treeitem').filter({ hasText: text }).first();
    await item.waitFor();
    return item;
  }

  /** Closes all that is open, drops unsaved edits, and restores the settings and the window's size. */
  async reset() {
    if (await this.page.locator('.monaco-dialog-box').isVisible()) await this.press('Escape');
    await this.inHost(async (api) => {
      const { executeCommand } = api.commands;
      await executeCommand('workbench.action.closeQuickOpen');
      for (const document of api.workspace.textDocuments.filter((each) => each.isDirty)) {
        await api.window.showTextDocument(document);
        await executeCommand('workbench.action.revertAndCloseActiveEditor');
      }
      await executeCommand('workbench.action.closeAllGroups');
      await executeCommand('workbench.action.closePanel');
      await executeCommand('notifications.clearAll');
    });
    await this.restoreSettings();
    await this.page.setViewportSize(windowSize);
  }
}
