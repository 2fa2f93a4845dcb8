import axe from 'axe-core';
import type { Frame, FrameLocator, Locator } from 'playwright-core';
import { eventually } from './eventually';
import { windowSize } from './launch';
import type { Window } from './window';

const widths = { half: 500, full: 1200 };

export type PanelWidth = keyof typeof widths | number;

/** The webview that is showing. */
export class Panel {
  constructor(private readonly window: Window) {}

  get element(): Locator {
    return this.window.page.locator('iframe.webview.ready:visible').last();
  }

  get content(): FrameLocator {
    return this.element.contentFrame().frameLocator('#active-frame');
  }

  async frame(): Promise<Frame> {
    return eventually(async () => (await this.content.owner().elementHandle())?.contentFrame());
  }

  async setWidth(width: PanelWidth) {
    const { page } = this.window;
    const wanted = typeof width === 'number' ? width : widths[width];
    await this.element.waitFor();
    // The window grows with the panel, so that the editor beside it keeps room for its CodeLenses.
    const size = { ...windowSize, width: Math.max(windowSize.width, wanted + 850) };
    await page.setViewportSize(size);
    const resize = async () => {
      await this.window.inHost(async (api, pixels) => {
        const { groups } = await api.commands.executeCommand<{ groups: { size: number }[] }>(
          'vscode.getEditorLayout',
        );
        const total = groups.reduce((sum, group) => sum + group.size, 0);
        const layout = { orientation: 0, groups: [{ size: total - pixels }, { size: pixels }] };
        await api.commands.executeCommand('vscode.setEditorLayout', layout);
      }, wanted);
      const inner = await (await this.frame()).evaluate(() => innerWidth);
      return Math.abs(inner - wanted) <= 12;
    };
    await eventually(resize, { what: `the panel to be ${wanted} px wide` });
    await this.painted();
  }

  /** Waits until an open panel has the window's theme and has drawn two more frames. */
  async painted() {
    if ((await this.element.count()) === 0) return;
    const theme = await this.window.inHost((api) =>
      api.workspace.getConfiguration('workbench').get('colorTheme'),
    );
    await this.content.locator(`body[data-vscode-theme-id="${theme}"]`).waitFor({ state: 'attached' });
    const frame = await this.frame();
    await frame.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
  }

  async accessibilityProblems(): Promise<string[]> {
    await this.painted();
    const frame = await this.frame();
    if (!(await frame.evaluate(() => 'axe' in globalThis))) await frame.evaluate(`${axe.source}; undefined`);
    const run = `axe.run(document, { iframes: false, resultTypes: ['violations'] }).then((all) => all.violations)`;
    const violations = await frame.evaluate<axe.Result[]>(run);
    return violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id} at ${node.target.join(' ')}: ${node.failureSummary?.replace(/\s+/g, ' ')}`),
    );
  }
}
