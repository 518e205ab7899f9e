import { request } from 'node:http';
import { startBisd } from './processes.js';

/** Starts `bisd serve` on a free port. Its `ask` is a client without a browser's manners. */
export async function startWorkshop(cwd, ...flags) {
  const server = startBisd(['serve', '--listen', ':0', '--threads', 1, ...flags], { cwd, timeout: 110_000 });
  const [, url] = await server.prints(/^ready on (\S+)/);
  const ask = (path, { body = undefined, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(
        url,
        { path, agent: false, method: body === undefined ? 'GET' : 'POST', ...options },
        async (response) => {
          const bytes = Buffer.concat(await response.toArray());
          resolve({ status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() });
        },
      );
      sent.on('error', reject).end(body);
    });
  const [, token] = /name="token" value="(\w+)"/.exec((await ask('/')).text);
  const post = (path, fields = {}, headers = {}) =>
    ask(path, {
      body: new URLSearchParams({ token, ...fields }).toString(),
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
    });
  return { url, ask, post, stop: server.stop };
}
