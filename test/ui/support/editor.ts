import type { Locator } from 'playwright-core';
import { eventually } from './eventually';
import type { Window } from './window';

/** The text editor in the first column. */
export class Editor {
  constructor(private readonly window: Window) {}

  /** Clicks the CodeLens with this title, above the statement that holds `text`. */
  async clickCodeLens(title: string | RegExp, text: string) {
    const click = async () => {
      const links = (await this.codeLensRow(text)).locator('a');
      const link = links.filter({ hasText: matcher(title) }).first();
      // VS Code replaces rows as it scrolls and refreshes, so a row without the link is looked up again.
      if (!(await link.isVisible()))
        throw new Error(`No CodeLens ${title} is above ${JSON.stringify(text)}.`);
      await link.click({ timeout: 5000 });
      return true;
    };
    await eventually(click);
  }

  /** The titles in the row of CodeLenses above the statement that holds `text`. */
  async codeLenses(text: string): Promise<string[]> {
    const titles = await (await eventually(() => this.codeLensRow(text))).locator('> *').allTextContents();
    return titles.map((title) => title.replaceAll('\u00a0', ' ').trim()).filter((title) => title !== '|');
  }

  /** Focuses the editor and selects the first occurrence of `text`, so that typing replaces it. */
  async select(text: string) {
    await this.find(text, 'select');
  }

  /** Focuses the editor and puts the cursor before the first occurrence of `text`. */
  async moveTo(text: string) {
    await this.find(text, 'move');
  }

  text(): Promise<string> {
    return this.window.inHost((api) => {
      const editors = api.window.visibleTextEditors;
      return (editors.find((editor) => editor.viewColumn === 1) ?? editors[0]).document.getText();
    });
  }

  /** All problems in the Problems view. Lines and columns count from 1. */
  diagnostics(): Promise<{ file: string; line: number; column: number; message: string }[]> {
    return this.window.inHost((api) =>
      api.languages.getDiagnostics().flatMap(([uri, all]) =>
        all.map(({ range, message }) => ({
          file: api.workspace.asRelativePath(uri),
          line: range.start.line + 1,
          column: range.start.character + 1,
          message,
        })),
      ),
    );
  }

  private async codeLensRow(text: string): Promise<Locator> {
    const line = await this.find(text, 'reveal');
    const group = this.window.page.locator('.editor-group-container').first();
    const widget = await group.evaluate((element, number) => {
      const top = (part: Element) => part.getBoundingClientRect().top;
      const gutter = [...element.querySelectorAll('.line-numbers')].find(
        (each) => each.textContent === `${number}`,
      );
      const rows = [...element.querySelectorAll('.codelens-decoration')]
        .filter(
          (row) => gutter && row.checkVisibility({ visibilityProperty: true }) && top(row) < top(gutter),
        )
        .sort((a, b) => top(b) - top(a));
      return rows[0]?.querySelector('a') ? rows[0].getAttribute('widgetid') : null;
    }, line);
    if (!widget) throw new Error(`No CodeLens is above ${JSON.stringify(text)}.`);
    return group.locator(`.codelens-decoration[widgetid="${widget}"]`);
  }

  /** Scrolls to `text` and gives its line number. */
  private find(text: string, action: 'reveal' | 'move' | 'select'): Promise<number> {
    return this.window.inHost(
      async (api, wanted, how) => {
        const editor = api.window.visibleTextEditors.find((each) => each.viewColumn === 1);
        const offset = editor?.document.getText().indexOf(wanted) ?? -1;
        if (!editor || offset < 0) throw new Error(`The editor does not hold ${JSON.stringify(wanted)}.`);
        const start = editor.document.positionAt(offset);
        const end = how === 'select' ? editor.document.positionAt(offset + wanted.length) : start;
        if (how !== 'reveal') {
          await api.window.showTextDocument(editor.document, {
            viewColumn: 1,
            selection: new api.Range(start, end),
          });
        }
        const around = new api.Range(Math.max(0, start.line - 12), 0, start.line, 0);
        editor.revealRange(around, api.TextEditorRevealType.InCenterIfOutsideViewport);
        return start.line + 1;
      },
      text,
      action,
    );
  }
}

/** A whole title, so that "Explain" is not "Explain Analyze". CodeLenses pad theirs with no-break spaces. */
function matcher(title: string | RegExp): RegExp {
  if (title instanceof RegExp) return title;
  return new RegExp(`^\\s*${title.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' ', '\\s')}\\s*$`);
}
