import { inputError } from '../errors';
import type { Sql } from '../server/server';
import type { Notice } from '../workbench/outcome';
import type { Progress } from '../workbench/workbench';

/** What a `-- @load` works with. */
export interface LoadRun extends Progress {
  /** Where a relative path starts. */
  readonly folder: string;
  /** The session's own connection. */
  readonly sql: Sql;
  readonly inTransaction: boolean;
  notice(notice: Notice): void;
  /** Call before reading a file, so that a change to it counts as an edit. */
  dependOn(path: string): void;
}

/** Carries out `-- @load <argumentText>` and returns its command tag. */
export function runLoad(argumentText: string, _run: LoadRun): Promise<string> {
  throw inputError(`Cannot load ${argumentText}.`);
}
