import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type * as vscode from 'vscode';
import { eventually } from './eventually';

export type HostFunction<Args extends unknown[], Result> = (api: typeof vscode, ...args: Args) => Result;

/** The tests' end of the socket to driver/extension.cjs. It follows the host through reloads and restarts. */
export class Driver {
  private socket: Socket | undefined;
  private nextId = 0;
  private readonly pending = new Map<number, { socket: Socket; settle(reply: Reply): void }>();
  private readonly server = createServer((socket) => this.adopt(socket));

  constructor(readonly path: string) {
    this.server.listen(path).unref();
  }

  async run<Args extends unknown[], Result>(
    run: HostFunction<Args, Result>,
    ...args: Args
  ): Promise<Awaited<Result>> {
    const socket = await eventually(() => this.socket, { what: 'the extension host', timeout: 90_000 });
    const id = this.nextId++;
    const reply = await new Promise<Reply>((settle) => {
      this.pending.set(id, { socket, settle });
      socket.write(`${JSON.stringify({ id, source: String(run), args })}\n`);
    });
    this.pending.delete(id);
    if (reply.error) throw new Error(`In the extension host: ${reply.error}`);
    return reply.value as Awaited<Result>;
  }

  /** Makes `run` wait for the next extension host. */
  forget() {
    this.socket = undefined;
  }

  close() {
    this.server.close();
  }

  private adopt(socket: Socket) {
    this.socket = socket;
    createInterface({ input: socket })
      .on('line', (line) => {
        const reply: Reply = JSON.parse(line);
        this.pending.get(reply.id)?.settle(reply);
      })
      .on('error', () => socket.destroy());
    socket.on('close', () => {
      if (this.socket === socket) this.forget();
      for (const [id, call] of this.pending)
        if (call.socket === socket) call.settle({ id, error: 'it ended.' });
    });
  }
}

interface Reply {
  id: number;
  value?: unknown;
  error?: string;
}
