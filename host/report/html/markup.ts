import { printable } from '../common/terminal.js';

/** Text that is already HTML. Anything else that reaches a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

/** `false` and `undefined` leave nothing, so that a part can be conditional. */
export type HtmlContent = Markup | string | number | false | undefined | readonly HtmlContent[];

function render(content: HtmlContent): string {
  if (content instanceof Markup) return content.text;
  if (content === undefined || content === false) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values stay text, in elements and in quoted attributes. Its indentation is dropped. */
export function html(parts: TemplateStringsArray, ...values: HtmlContent[]): Markup {
  return new Markup(parts.map((part, index) => part.replace(/\n\s+/g, '\n') + render(values[index])).join(''));
}
