import { SOCKET_FOLDERS, type Address } from './addresses';
import { readUserFile, userFile } from './user-files';

const FIELD = String.raw`((?:[^:\\]|\\.|\\$)*)`;
const ENTRY = new RegExp(`^${Array(5).fill(FIELD).join(':')}`);

export interface Login {
  readonly address: Address;
  readonly database: string;
  readonly user: string;
}

/** The password of the first line of `.pgpass` that matches, or why there is none. */
export function lookUpPassword(
  { address, database, user }: Login,
  path = userFile('.pgpass', 'pgpass.conf'),
): { password: string } | { reason: string } {
  const file = readUserFile(path);
  if (!file) return { reason: `There is no ${path}.` };
  if (file.mode & 0o077)
    return { reason: `${path} is ignored because others may read it: chmod it to 0600.` };
  const hosts = SOCKET_FOLDERS.includes(address.name) ? [address.name, 'localhost'] : [address.name];
  const wanted = [hosts, [String(address.port)], [database], [user]];
  for (const line of file.text.split(/\r?\n/)) {
    const fields = line.startsWith('#') ? undefined : ENTRY.exec(line)?.slice(1);
    if (!fields) continue;
    const values = fields.map((field) => field.replace(/\\(.)/g, '$1'));
    if (!wanted.every((choices, i) => fields[i] === '*' || choices.includes(values[i] ?? ''))) continue;
    if (values[4]) return { password: values[4] };
    break;
  }
  return { reason: `${path} has no password for this server.` };
}
