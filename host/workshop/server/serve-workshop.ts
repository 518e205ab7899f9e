import { createServer, type IncomingMessage } from 'node:http';
import { MAX_DUMP_BYTES } from '../../files/dump-file.js';
import { MAX_KEY_FILE_BYTES } from '../../files/key-file.js';
import { formatHostAndPort, type TcpAddress } from '../../link/port-address.js';
import { boundAddress } from '../../link/tcp.js';
import { messagePage } from '../page/layout.js';
import { VisitFolder } from '../visit-folder.js';
import { ACTIONS, UPLOAD_PATH } from './actions.js';
import { HttpError, isLoopback, RequestGuard } from './request-guard.js';
import { content, htmlResponse, send, type HttpResponse } from './responses.js';
import { notFound, Site, type Route, type SiteOptions } from './site.js';
import { VIEWS } from './views.js';

export interface WorkshopServer {
  readonly url: string;
  /** Whether other computers can reach it. */
  readonly isPublic: boolean;
  close(): void;
}

const MAX_CONNECTIONS = 64;
const REQUEST_MS = 120_000;

function follow<Input>(
  routes: readonly Route<Input>[],
  site: Site,
  path: string,
  input: Input,
): ReturnType<Route<Input>[1]> {
  for (const [pattern, answer] of routes) {
    const match = pattern.exec(path);
    if (match) return answer(site, match.slice(1), input);
  }
  throw notFound();
}

async function route(site: Site, guard: RequestGuard, request: IncomingMessage): Promise<HttpResponse> {
  const [, path, query] = /^([^?]*)(.*)$/.exec(request.url ?? '') ?? [];
  if (request.method === 'GET' || request.method === 'HEAD')
    return follow(VIEWS, site, path, new URLSearchParams(query));
  if (request.method !== 'POST') throw new HttpError(405, 'Refused', 'The workshop takes only GET and POST requests.');
  return follow(
    ACTIONS,
    site,
    path,
    await guard.readForm(request, path === UPLOAD_PATH ? MAX_DUMP_BYTES : MAX_KEY_FILE_BYTES),
  );
}

async function answer(site: Site, guard: RequestGuard, request: IncomingMessage): Promise<HttpResponse> {
  // A stranger gets plain text, which tells nothing of the workshop.
  const refusal = guard.refusalOf(request);
  if (refusal !== undefined) return content('text/plain', `${refusal}\n`, 403);
  try {
    return await route(site, guard, request);
  } catch (error) {
    const { status, title } = error instanceof HttpError ? error : { status: 500, title: 'That did not work' };
    return htmlResponse(messagePage(site.frame(), title, (error as Error).message), status);
  }
}

/** Serves the workshop's page until it is closed. */
export async function serveWorkshop(address: TcpAddress, options: SiteOptions): Promise<WorkshopServer> {
  const folder = new VisitFolder(options.out);
  const server = createServer({ requestTimeout: REQUEST_MS }).listen(address);
  server.maxConnections = MAX_CONNECTIONS;
  const bound = await boundAddress(server, formatHostAndPort(address));
  const guard = new RequestGuard(address.host, bound);
  const site = new Site(options, folder, guard.token);
  server.on('request', (request, response) => {
    void answer(site, guard, request).then((result) => {
      send(response, result);
      // A browser reads no answer until it has sent all, so the rest of a refused upload is read and dropped.
      request.resume();
    });
  });
  return {
    url: `http://${formatHostAndPort(bound)}/`,
    isPublic: !isLoopback(bound.host),
    close() {
      site.jobs.stop();
      server.close().closeAllConnections();
    },
  };
}
