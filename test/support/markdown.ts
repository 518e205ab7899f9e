import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './environment.js';

const FENCED = /^```(\w*)\n([^]*?)^```$/gm;

/** The README and the pages of the manual, as paths from the top of the repository. */
export const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

export const codeBlocksOf = (markdown) =>
  [...markdown.matchAll(FENCED)].map(([, language, text]) => ({ language, text }));

export const proseOf = (markdown) => markdown.replace(FENCED, '');
