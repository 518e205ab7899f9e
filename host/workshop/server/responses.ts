import type { ServerResponse } from 'node:http';

export interface HttpResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

/** A page may run only our script, load nothing from elsewhere, and stand in no other site's frame. */
const PROTECTION = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; img-src data:; " +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'same-origin',
  'cache-control': 'no-store',
};

export const content = (type: string, body: string | Buffer, status = 200): HttpResponse => ({
  status,
  headers: { 'content-type': `${type}; charset=utf-8` },
  body,
});

export const htmlResponse = (document: string, status = 200): HttpResponse => content('text/html', document, status);

/** `name` must need no quoting. */
export const download = (name: string, body: Buffer): HttpResponse => ({
  status: 200,
  headers: { 'content-type': 'application/octet-stream', 'content-disposition': `attachment; filename="${name}"` },
  body,
});

/** Every form ends in this, so that a reload shows the result and repeats nothing. */
export const seeOther = (location: string): HttpResponse => ({ status: 303, headers: { location } });

export function send(response: ServerResponse, { status, headers, body }: HttpResponse): void {
  response.writeHead(status, { ...PROTECTION, ...headers }).end(body);
}
