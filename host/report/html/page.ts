import { html, Markup, type HtmlContent } from './markup.js';
import { STYLE } from './style.js';

/** The page may load and run nothing, so it reads the same offline and is safe to open whoever named its nets. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'";

/** A whole document in one file. */
export function page(title: string, body: HtmlContent): string {
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        ${new Markup(`<style>${STYLE}</style>`)}
      </head>
      <body>
        <main>
          <p class="masthead"><b>bisd</b> ${title}</p>
          ${body}
        </main>
      </body>
    </html> `.text;
}

export type Tone = 'good' | 'caution' | 'bad';

const TONE_SIGNS: Record<Tone, string> = { good: '✓', caution: '!', bad: '✕' };

/** The result that a page leads with. */
export const banner = (tone: Tone, heading: string, text: HtmlContent): Markup =>
  html`<header class="banner ${tone}">
    <span class="sign" aria-hidden="true">${TONE_SIGNS[tone]}</span>
    <div>
      <h1>${heading}</h1>
      <p>${text}</p>
    </div>
  </header>`;

export const pageSection = (heading: string, ...body: HtmlContent[]): Markup =>
  html`<section>
    <h2>${heading}</h2>
    ${body}
  </section>`;

export const figure = (picture: HtmlContent, caption: HtmlContent): Markup =>
  html`<figure>
    ${picture}
    <figcaption>${caption}</figcaption>
  </figure>`;

/** Labelled values, side by side. */
export const facts = (values: Record<string, HtmlContent>): Markup =>
  html`<dl>
    ${Object.entries(values).map(
      ([label, value]) =>
        html`<div>
          <dt>${label}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;

export const bullets = (items: readonly HtmlContent[]): HtmlContent =>
  items.length > 0 &&
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

/** The first row is the header. `alignment` has an `l` or `r` for each column; columns beyond it go right. */
export function htmlTable([header, ...rows]: readonly (readonly HtmlContent[])[], alignment = 'l'): Markup {
  const side = (column: number): string => alignment[column] ?? 'r';
  const cells = (row: readonly HtmlContent[]): HtmlContent =>
    row.map((cell, at) => html`<td class="${side(at)}">${cell}</td>`);
  return html`<div class="table">
    <table>
      <thead>
        <tr>
          ${header.map((cell, at) => html`<th class="${side(at)}" scope="col">${cell}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${cells(row)}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}
