/** What keeps other web sites, and oversize requests, away from a server that has no login. */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { hostname } from 'node:os';
import { formatHostAndPort, type TcpAddress } from '../../link/port-address.js';
import { formatBytes } from '../../numbers/format.js';

/** A request that is not served. The title and the message are for whoever sent it. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    readonly title: string,
    message: string,
  ) {
    super(message);
  }
}

/** Room for a form's other fields and its boundaries, beside the file that it carries. */
const FORM_OVERHEAD_BYTES = 2 ** 14;

export const isLoopback = (host: string): boolean => /^(?:127\.|::1$)/.test(host);

async function readBody(request: IncomingMessage, mostFileBytes: number): Promise<Buffer> {
  const limit = mostFileBytes + FORM_OVERHEAD_BYTES;
  const tooLarge = new HttpError(413, 'That is too large', `The limit is ${formatBytes(mostFileBytes)}.`);
  if (Number(request.headers['content-length']) > limit) throw tooLarge;
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((length += chunk.length) > limit) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export class RequestGuard {
  /** Every form carries this. Another site cannot read it, and so cannot forge a form. */
  readonly token = randomBytes(16).toString('hex');
  private readonly names: readonly string[];

  /** `name` is the host as the user gave it. */
  constructor(
    name: string,
    private readonly bound: TcpAddress,
  ) {
    const own = isLoopback(bound.host) ? [] : [hostname(), `${hostname()}.local`];
    this.names = ['localhost', name, bound.host, ...own];
  }

  /** Says why a request is a stranger's, if it is. A site may point its own name at this computer, so only ours are served. */
  refusalOf({ headers, socket, method }: IncomingMessage): string | undefined {
    const reached = socket.localAddress?.replace(/^::ffff:/, '') ?? this.bound.host;
    const allowed = [reached, ...this.names].map((host) => formatHostAndPort({ ...this.bound, host }).toLowerCase());
    const host = headers.host?.toLowerCase() ?? '';
    if (!allowed.includes(host) && !allowed.includes(`${host}:80`))
      return 'Open the page at the address that bisd serve printed.';
    const { origin = `http://${host}`, 'sec-fetch-site': site = 'same-origin' } = headers;
    const isForeign = origin.toLowerCase() !== `http://${host}` || (method === 'POST' && site !== 'same-origin');
    return isForeign ? 'This request came from another site, so nothing was done.' : undefined;
  }

  /** The form in a request that changes something, if it comes from our own page. */
  async readForm(request: IncomingMessage, mostFileBytes: number): Promise<FormData> {
    const { 'content-type': type = '' } = request.headers;
    const body = new Response(await readBody(request, mostFileBytes), { headers: { 'content-type': type } });
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- It holds the whole body, whose size is limited above.
    const form = await body.formData().catch(() => new FormData());
    const token = Buffer.from(textIn(form, 'token'));
    if (token.length === this.token.length && timingSafeEqual(token, Buffer.from(this.token))) return form;
    throw new HttpError(
      403,
      'This page is out of date',
      'The server has been restarted since it was loaded, so nothing was done. Go back and reload it.',
    );
  }
}

/** A field's text. A missing field, or a file in its place, is empty. */
export function textIn(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === 'string' ? value.trim() : '';
}

export async function fileIn(form: FormData, name: string): Promise<{ name: string; bytes: Buffer } | undefined> {
  const file = form.get(name);
  if (typeof file === 'string' || !file?.name) return undefined;
  return { name: file.name.slice(0, 200), bytes: Buffer.from(await file.arrayBuffer()) };
}
