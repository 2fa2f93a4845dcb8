import { readFileSync } from 'node:fs';

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

const NOBODY = 65534;
/** Debian and systemd hand out no ids here, and a user namespace still maps them. */
const FIRST_CANDIDATE = 65432;

/**
 * Who the server runs as when we are root, which PostgreSQL refuses; otherwise undefined. The id belongs to
 * no account, so no other process shares it, as many do `nobody`.
 */
export function serverAccount(): Account | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const taken = new Set([...idsIn('/etc/passwd'), ...idsIn('/etc/group')]);
  let id = FIRST_CANDIDATE;
  while (taken.has(id)) id--;
  return { uid: id, gid: id };
}

/** initdb insists on a user with a name. It keeps the server's group, which alone may enter its folder. */
export function initdbAccount(): Account | undefined {
  const server = serverAccount();
  if (!server) return undefined;
  const named = idsIn('/etc/passwd').filter((id) => id > 0);
  return { uid: named.includes(NOBODY) ? NOBODY : (named.at(-1) ?? NOBODY), gid: server.gid };
}

function idsIn(file: string): number[] {
  try {
    return readFileSync(file, 'utf8')
      .split('\n')
      .map((line) => Number(line.split(':')[2]));
  } catch {
    return [];
  }
}
