import { cp, readdir, readFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import * as vscode from 'vscode';
import type { Services } from '../services';

/** Opens a copy, which the user may edit, with the data files beside it. */
export async function openExample({ extension }: Services, argument: unknown): Promise<void> {
  const shipped = join(extension.extensionPath, 'examples');
  const names = (await readdir(shipped, { recursive: true }))
    .filter((name) => name.endsWith('.sql'))
    .map((name) => name.replaceAll(sep, '/'));
  const name = names.find((each) => each === argument) ?? (await pickExample(shipped, names.sort()));
  if (name === undefined) return;
  const copies = join(extension.globalStorageUri.fsPath, 'examples');
  await cp(shipped, copies, { recursive: true, force: false });
  await vscode.window.showTextDocument(vscode.Uri.file(join(copies, name)), {
    viewColumn: vscode.ViewColumn.One,
    preview: false,
  });
}

async function pickExample(folder: string, names: readonly string[]): Promise<string | undefined> {
  const choices = names.map(async (label) => ({
    label,
    detail: firstSentence(await readFile(join(folder, label), 'utf8')),
  }));
  return (
    await vscode.window.showQuickPick(Promise.all(choices), { title: 'Open Example', matchOnDetail: true })
  )?.label;
}

function firstSentence(sql: string): string {
  const comment =
    /^(?:--.*\r?\n)+/
      .exec(sql)?.[0]
      .replace(/^--\s*/gm, '')
      .replace(/\s+/g, ' ') ?? '';
  return /^.*?[.?](?= |$)/.exec(comment)?.[0] ?? comment;
}
