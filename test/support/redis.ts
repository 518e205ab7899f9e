import { once } from 'node:events';
import { createServer } from 'node:net';
import { needTool, scratchFolder } from './environment.js';
import { start } from './processes.js';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A Redis of the test's own, on loopback. `launch` starts it again on the same port and folder. */
export async function ownRedis(context, { password = '', persistent = true } = {}) {
  needTool(context, 'redis-server');
  const port = await freePort();
  const settings = { bind: '127.0.0.1', port, dir: scratchFolder(), save: '', requirepass: password };
  const args = Object.entries({ ...settings, appendonly: persistent ? 'yes' : 'no' }).flatMap(([key, value]) => [
    `--${key}`,
    value,
  ]);
  let server;
  const launch = () => (server = start('redis-server', args)).prints(/Ready to accept connections/);
  await launch();
  const url = `redis://${password && `:${encodeURIComponent(password)}@`}127.0.0.1:${port}`;
  return { port, url, launch, kill: () => server.stop('SIGKILL') };
}
