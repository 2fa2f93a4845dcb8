import { expand } from '../script/expand';
import { PsqlState } from '../script/psql-state';
import type { Script } from '../script/script';
import type { Server } from '../server/server';
import { Execution } from './execution';
import type { Pace } from './frame';
import { noteHabits, runNext } from './interpreter';
import { withLook } from './look';
import { finishFile, RangeReport } from './range';
import { cancellable, Turns } from './turns';
import type { Look, LookOptions, Progress, RunOptions, RunReport, Target, Workbench } from './workbench';

export interface RemoteOptions {
  /** Bounds each of our own statements, Explain Analyze among them; not those that the user runs. */
  readonly timeoutSeconds: number;
  readonly roots: readonly string[];
}

/** A user's own server. Nothing is replayed or reset there: only what is asked for runs. */
export class RemoteWorkbench implements Workbench {
  readonly target: Target;
  private readonly turns = new Turns();
  private execution: Execution | undefined;
  private last: { script: Script; position: number } | undefined;

  constructor(
    private readonly server: Server,
    private readonly options: RemoteOptions,
  ) {
    this.target = { kind: 'remote', label: server.label };
  }

  run(script: Script, options: RunOptions): Promise<RunReport> {
    const { from, to, signal, report, keepGoing = false, parameters } = options;
    const range = new RangeReport(options);
    const pace: Pace = {
      signal,
      report,
      keepGoing,
      parameters,
      inRange: true,
      batches: false,
      roots: this.options.roots,
    };
    return range.gather(() =>
      this.turns.take(signal, async () => {
        const execution = await this.connected(script, from);
        Object.assign(execution, { problem: null, dependencies: [], onChange: range.onChange });
        this.last = { script, position: to };
        return cancellable(
          signal,
          () => execution.sessions.cancel(),
          async () => {
            for (let at = from; at < to && (keepGoing || !execution.problem);) {
              at += await runNext(execution, { script, pace }, at, to);
            }
            return (
              execution.problem ?? (from === 0 && to === script.items.length ? finishFile(execution) : null)
            );
          },
        );
      }),
    );
  }

  look<T>(
    script: Script,
    position: number,
    options: LookOptions,
    use: (look: Look) => Promise<T>,
  ): Promise<T> {
    return this.turns.take(options.signal, async () => {
      this.last = { script, position };
      return this.lend(await this.connected(script, position), this.last, options, use);
    });
  }

  peek<T>(use: (look: Look) => Promise<T>): Promise<T | undefined> {
    return this.turns.take(undefined, async () => {
      const { execution, last } = this;
      return execution && last && !execution.sessions.lost ? this.lend(execution, last, {}, use) : undefined;
    });
  }

  /** Only our connections are given up; the server's data is the user's. */
  reset(): Promise<void> {
    return this.close();
  }

  close(): Promise<void> {
    return this.turns.take(undefined, () => {
      this.execution?.sessions.close();
      this.execution = undefined;
      return Promise.resolve();
    });
  }

  private lend<T>(
    execution: Execution,
    moment: { script: Script; position: number },
    { signal, report }: Progress,
    use: (look: Look) => Promise<T>,
  ): Promise<T> {
    const limits = `SET LOCAL lock_timeout = '5s'; SET LOCAL statement_timeout = ${Math.ceil(this.options.timeoutSeconds * 1000)}`;
    return withLook({ ...moment, execution, target: this.target, limits, signal, report }, use);
  }

  private async connected(script: Script, position: number): Promise<Execution> {
    if (this.execution?.sessions.lost) this.execution.sessions.close();
    if (!this.execution?.sessions.count) {
      this.execution = new Execution(this.server);
      await this.execution.start();
    }
    this.execution.psql = psqlStateAt(script, position, this.execution.psql);
    noteHabits(this.execution, script);
    return this.execution;
  }
}

/** The `\set`s and `\if`s above a statement touch no server, so they are followed. Earlier `\gset`s stand. */
function psqlStateAt(script: Script, position: number, earlier: PsqlState): PsqlState {
  const state = new PsqlState(earlier.variables);
  for (const item of script.items.slice(0, position)) {
    if (item.kind === 'command') state.apply(item.name, item.argumentText);
    else if (item.kind === 'statement') expand(item.text, state, { standardStrings: true, crlf: false });
  }
  return state;
}
