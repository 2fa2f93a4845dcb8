// Installed beside Planscope in test windows only. It runs the tests' functions in the extension host.
/* eslint-disable @typescript-eslint/no-require-imports -- VS Code loads this file as it is. */
const { connect } = require('node:net');
const { createInterface } = require('node:readline');
const vscode = require('vscode');

exports.activate = () => {
  const socket = connect(process.env.PLANSCOPE_TEST_DRIVER);
  createInterface({ input: socket }).on('line', async (line) => {
    const { id, source, args } = JSON.parse(line);
    try {
      // tsx wraps named functions in __name().
      const run = new Function('__name', 'require', `return ${source}`)((named) => named, require);
      socket.write(`${JSON.stringify({ id, value: await run(vscode, ...args) })}\n`);
    } catch (error) {
      socket.write(`${JSON.stringify({ id, error: String(error?.stack ?? error) })}\n`);
    }
  });
};
