import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The panel's empty page. All data reaches it by message. */
export function pageFor(webview: vscode.Webview, bundles: vscode.Uri): string {
  const nonce = randomBytes(16).toString('hex');
  const address = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(bundles, name)).toString();
  // The toolkit's controls put their styles inline.
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src ${webview.cspSource} 'unsafe-inline'; font-src data:; img-src data:`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Planscope</title>
<link rel="stylesheet" href="${address('webview.css')}">
</head>
<body><div id="root"></div><script nonce="${nonce}" src="${address('webview.js')}"></script></body>
</html>`;
}
