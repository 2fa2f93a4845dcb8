import * as vscode from 'vscode';
import { isSql, scriptOf } from '../documents';
import { throttled } from '../throttle';
import type { StatementNotes } from './statement-notes';

/** Writes the main finding of a statement's plan beside the statement. */
export function showFindingsInEditors(notes: StatementNotes): vscode.Disposable {
  const type = vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor('editorWarning.foreground'),
      fontStyle: 'italic',
      margin: '0 0 0 2em',
    },
  });
  const mark = async (editor: vscode.TextEditor): Promise<void> => {
    const script = await scriptOf(editor.document);
    const marks = [...notes.of(script)].flatMap(([position, note]): vscode.DecorationOptions[] => {
      const item = script.items[position];
      if (!item || !('finding' in note) || !note.finding) return [];
      const { end } = editor.document.lineAt(editor.document.positionAt(item.end).line).range;
      const hoverMessage = new vscode.MarkdownString().appendText(note.finding.sentence);
      return [
        {
          range: new vscode.Range(end, end),
          hoverMessage,
          renderOptions: { after: { contentText: `⚠ ${note.finding.title}` } },
        },
      ];
    });
    editor.setDecorations(type, marks);
  };
  const refresh = throttled(150, () => {
    for (const editor of vscode.window.visibleTextEditors) if (isSql(editor.document)) void mark(editor);
  });
  return vscode.Disposable.from(
    type,
    notes.onDidChange(() => refresh()),
    vscode.window.onDidChangeVisibleTextEditors(() => refresh()),
    vscode.workspace.onDidChangeTextDocument(({ document }) => isSql(document) && refresh()),
  );
}
