import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { root } from '../../../scripts/npm.mjs';
import type { HostFunction } from './driver';
import { eventually } from './eventually';
import { launch, type Launched, type LaunchOptions, themes } from './launch';

export type Theme = keyof typeof themes;

/** A VS Code window's life, files and settings. */
export class Window {
  private launched: Launched | undefined;
  private readonly changedSettings = new Map<string, unknown>();

  async start(options: LaunchOptions = {}) {
    this.launched = await launch(options);
    await this.ready();
  }

  async close() {
    await this.launched?.close();
    this.launched = undefined;
  }

  get isOpen(): boolean {
    return this.launched !== undefined;
  }

  get page(): Page {
    return this.running.page;
  }

  /** The open folder: a temporary copy of examples/. */
  get workspace(): string {
    return this.running.workspace;
  }

  /** Runs a function in the extension host, with the real `vscode` API. It travels as text, its values as JSON. */
  inHost<Args extends unknown[], Result>(
    run: HostFunction<Args, Result>,
    ...args: Args
  ): Promise<Awaited<Result>> {
    return this.running.driver.run(run, ...args);
  }

  /** Runs a command by its id and waits for its end, so not for one that asks the user something. */
  async execute(command: string, ...args: unknown[]) {
    await this.inHost(
      async (api, id, all) => void (await api.commands.executeCommand(id, ...all)),
      command,
      args,
    );
  }

  /** Writes a file in the workspace and gives its full path. */
  writeFile(name: string, content: string | Uint8Array): string {
    const path = resolve(this.workspace, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Opens a file in the first editor column, after writing `text` to it if that is given. */
  async openFile(name: string, text?: string) {
    const path = text === undefined ? resolve(this.workspace, name) : this.writeFile(name, text);
    await this.inHost(async (api, file) => {
      const uri = api.Uri.file(file);
      const wasLoaded = api.workspace.textDocuments.some((document) => document.uri.fsPath === file);
      await api.window.showTextDocument(uri, { viewColumn: 1, preview: false });
      if (wasLoaded) await api.commands.executeCommand('workbench.action.files.revert');
    }, path);
  }

  /** Changes a user setting until the next reset. */
  async setSetting(key: string, value: unknown) {
    const before = await this.updateSetting(key, value);
    if (!this.changedSettings.has(key)) this.changedSettings.set(key, before);
  }

  async setTheme(theme: Theme) {
    await this.setSetting('workbench.colorTheme', themes[theme].id);
    await this.page.locator(`.monaco-workbench.${themes[theme].className}`).waitFor();
  }

  /** Reloads the window, which also starts a new extension host. */
  async reload() {
    this.running.driver.forget();
    await this.page.reload({ waitUntil: 'commit' });
    await this.ready();
  }

  /** Saves a picture of the window, or of one part. A bare name goes to out/screenshots/NAME.png. */
  async screenshot(name: string, part?: Locator): Promise<string> {
    const folder = process.env.PLANSCOPE_SCREENSHOTS ?? resolve(root, 'out', 'screenshots');
    const path = resolve(folder, name.endsWith('.png') ? name : `${name}.png`);
    const clip = part && (await eventually(() => part.boundingBox()));
    await this.page.screenshot({ path, clip });
    return path;
  }

  protected async restoreSettings() {
    for (const [key, value] of this.changedSettings) await this.updateSetting(key, value);
    this.changedSettings.clear();
  }

  /** Gives the earlier value. JSON has no undefined, so null stands for a setting that is not set. */
  private updateSetting(key: string, value: unknown): Promise<unknown> {
    return this.inHost(
      async (api, name, next) => {
        const before = api.workspace.getConfiguration().inspect(name)?.globalValue;
        await api.workspace.getConfiguration().update(name, next ?? undefined, true);
        return before;
      },
      key,
      value,
    );
  }

  private async ready() {
    await this.page.locator('.monaco-workbench .statusbar').waitFor({ timeout: 120_000 });
    await this.inHost((api) => api.version);
  }

  private get running(): Launched {
    if (!this.launched) throw new Error('VS Code has not started yet: use it inside a test or a hook.');
    return this.launched;
  }
}
