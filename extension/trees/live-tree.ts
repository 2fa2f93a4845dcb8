import * as vscode from 'vscode';
import type { Look } from '../../engine/workbench/workbench';
import type { Activity } from '../activity';
import type { EngineHost } from '../engine-host';
import { throttled } from '../throttle';
import type { Item } from './item';

/** A tree of the current file's database as it stands. It runs none of the file, and nothing while hidden. */
export function showLiveTree(
  id: string,
  { host, activity }: { host: EngineHost; activity: Activity },
  list: (look: Look) => Promise<readonly Item[]>,
): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  let shown: { file?: string; items: readonly Item[] } = { items: [] };
  const view = vscode.window.createTreeView<Item>(id, {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: (each) => each,
      getChildren: (parent) => [...((parent ? parent.children : shown.items) ?? [])],
    },
  });

  const load = async (): Promise<void> => {
    const scriptId = host.currentScriptId;
    const engine = scriptId === undefined ? undefined : await host.engine();
    const file = scriptId && engine?.contextFor().script(scriptId).file;
    const listing = await engine
      ?.workbenchOf(scriptId ?? '')
      .peek(async (look) => ({ items: await list(look), where: whereIs(look) }));
    if (scriptId !== host.currentScriptId) return;
    // A database that has gone idle, or awaits a rebuild, would still hold what was listed last.
    if (!listing && file === shown.file) return;
    shown = { file, items: listing?.items ?? [] };
    view.description = listing?.where;
    changed.fire();
  };
  const refresh = throttled(
    200,
    () => void (view.visible && load().catch((error: unknown) => activity.logFailure(error))),
  );
  return vscode.Disposable.from(
    view,
    changed,
    host.onDidUse(() => refresh()),
    view.onDidChangeVisibility(() => refresh()),
  );
}

function whereIs({ target, script, position }: Look): string {
  if (target.kind === 'remote') return target.label;
  return position === 0 ? 'at the start' : `after line ${script.items[position - 1]?.line}`;
}
