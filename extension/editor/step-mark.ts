import * as vscode from 'vscode';
import { editorsOf } from '../documents';
import type { Navigation } from '../panel/navigation';

/** Marks the statement that ran last at the moment that the panel shows. */
export function markSteps(navigation: Navigation): vscode.Disposable {
  const type = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    borderColor: new vscode.ThemeColor('focusBorder'),
    borderStyle: 'solid',
    borderWidth: '0 0 0 3px',
    overviewRulerColor: new vscode.ThemeColor('focusBorder'),
  });
  const refresh = (reveal: boolean): void => {
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(type, []);
    const { view, script, frame } = navigation.current ?? {};
    // A view that came from a plan node stands just before that node's statement.
    const item =
      view && 'moment' in view && script?.items[view.moment.position - ('node' in view && view.node ? 0 : 1)];
    if (!script || !item || frame?.outdated) return;
    for (const editor of editorsOf(script.file)) {
      const range = new vscode.Range(
        editor.document.positionAt(item.start),
        editor.document.positionAt(item.end),
      );
      editor.setDecorations(type, [range]);
      if (reveal) editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  };
  return vscode.Disposable.from(
    type,
    navigation.onDidChange(() => refresh(true)),
    vscode.window.onDidChangeVisibleTextEditors(() => refresh(false)),
  );
}
