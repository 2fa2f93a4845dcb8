import { withVsCode, type VsCode } from '../../test/ui/support';
import { median, type Row } from '../measure';

const KEYSTROKES = 9;

interface Typing {
  ms: number;
  longestPause: number;
}

let measured: Promise<Typing[]> | undefined;

/** In the extension host of a real VS Code: from an edit until VS Code has all the lenses. */
async function type(code: VsCode, lines: number): Promise<Typing> {
  const text = Array.from(
    { length: lines },
    (_, i) => `SELECT id, 'name ${i}' FROM parts WHERE id = ${i};\n`,
  ).join('');
  await code.openFile(`lines-${lines}.sql`, text);
  await code.editor.codeLenses("'name 3'");
  const samples = await code.inHost(async (api, count) => {
    const editor = api.window.activeTextEditor!;
    const all = [];
    for (let i = 0; i <= count; i++) {
      await new Promise((resolve) => setTimeout(resolve, 700));
      let [last, pause] = [performance.now(), 0];
      const ticker = setInterval(
        () => ([pause, last] = [Math.max(pause, performance.now() - last), performance.now()]),
        1,
      );
      const start = performance.now();
      await editor.edit((edit) => edit.insert(new api.Position(2, 9), ' '));
      await api.commands.executeCommand('vscode.executeCodeLensProvider', editor.document.uri);
      const ms = performance.now() - start;
      await new Promise((resolve) => setTimeout(resolve, 500));
      clearInterval(ticker);
      all.push({ ms, pause });
    }
    return all.slice(1);
  }, KEYSTROKES);
  return {
    ms: median(samples.map(({ ms }) => ms)),
    longestPause: Math.max(...samples.map(({ pause }) => pause)),
  };
}

function typeInBoth(): Promise<Typing[]> {
  const results: Typing[] = [];
  return (measured ??= withVsCode(async (code) => {
    for (const lines of [5000, 50_000]) results.push(await type(code, lines));
  }).then(() => results));
}

export default [
  {
    work: 'CodeLenses after a keystroke in a 50,000-line file',
    beside: '5,000 lines',
    target: { atMostTimes: 10 },
    measure: () => typeInBoth().then(([small, large]) => ({ ours: large.ms, other: small.ms })),
  },
  {
    work: "the extension host's longest pause in those keystrokes",
    beside: 'the limit',
    target: { atMostTimes: 1 },
    measure: () => typeInBoth().then(([, large]) => ({ ours: large.longestPause, other: 50 })),
  },
] satisfies Row[];
