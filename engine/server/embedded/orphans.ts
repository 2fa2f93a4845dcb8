import { once } from 'node:events';
import { connect } from 'node:net';
import { basename, join } from 'node:path';
import { readPidFile } from './pid-file';
import { removeTree } from './trees';

export const SOCKET_FOLDER_PREFIX = 'planscope-socket-';

/** Stops the server of a cluster whose owner is gone. */
export async function stopOrphan(clusterFolder: string): Promise<void> {
  const orphan = readPidFile(join(clusterFolder, 'data'));
  if (!orphan) return;
  const { pid, port, socketFolder } = orphan;
  // The id may have passed to another process by now. It has not if the server still answers.
  const socket = socketFolder ? connect(join(socketFolder, `.s.PGSQL.${port}`)) : connect(port, '127.0.0.1');
  const answers = await once(socket, 'connect').then(
    () => true,
    () => false,
  );
  socket.destroy();
  if (answers) process.kill(pid, 'SIGQUIT');
  if (basename(socketFolder).startsWith(SOCKET_FOLDER_PREFIX)) await removeTree(socketFolder);
}
