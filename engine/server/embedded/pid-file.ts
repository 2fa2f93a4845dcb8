import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface PidFile {
  readonly pid: number;
  readonly port: number;
  /** Empty where the server listens on loopback. */
  readonly socketFolder: string;
  readonly ready: boolean;
}

/** `postmaster.pid`, where a server tells who it is and whether it accepts connections. */
export function readPidFile(dataFolder: string): PidFile | undefined {
  try {
    const lines = readFileSync(join(dataFolder, 'postmaster.pid'), 'utf8').split(/\r?\n/);
    const pid = Number(lines[0]);
    const ready = lines[7]?.trim() === 'ready';
    return pid > 1 ? { pid, port: Number(lines[3]), socketFolder: lines[4] ?? '', ready } : undefined;
  } catch {
    return undefined;
  }
}
