import { expect } from 'chai';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/environment.js';
import { PAGES, proseOf, readPage } from '../support/markdown.js';

const SOURCE_FOLDERS = ['bist', 'ecu', 'host', 'proto', 'scenarios', 'test'];
const SOURCES = SOURCE_FOLDERS.flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => `${folder}/${name}`),
);

const exists = (path) => existsSync(join(ROOT, path));

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(readPage(page)).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(readPage(page)).matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    file: path ? join(dirname(page), path) : page,
    anchor,
  }));

/** Each match of `pattern` in one of `files` that fails `isRight`. */
const wrongMatches = (files, pattern, isRight) =>
  files.flatMap((file) => {
    const matches = readFileSync(join(ROOT, file), 'utf8').match(pattern) ?? [];
    return matches.filter((match) => !isRight(match)).map((match) => `${file}: ${match}`);
  });

describe('the manual', () => {
  it('links only to files and headings that exist', () => {
    const broken = PAGES.flatMap((page) =>
      linksOf(page)
        .filter(({ file, anchor }) => !exists(file) || (anchor && !anchorsOf(file).includes(anchor)))
        .map(({ file, anchor }) => `${page}: ${file}#${anchor ?? ''}`),
    );
    expect(broken).to.deep.equal([]);
  });

  it('can be reached whole from the README', () => {
    const reached = new Set(['README.md']);
    for (const page of reached) for (const { file } of linksOf(page)) if (PAGES.includes(file)) reached.add(file);
    expect([...reached]).to.have.members(PAGES);
  });

  it('names only paths that exist', () => {
    const path = new RegExp(`(?<![\\w/.-])(?:${SOURCE_FOLDERS.join('|')})/[\\w./-]*[\\w/]`, 'g');
    const isPattern = (name) => /[A-Z]{2}/.test(name);
    expect(wrongMatches(PAGES, path, (name) => isPattern(name) || exists(name))).to.deep.equal([]);
  });

  it('names only source files that exist, where it leaves their folders out', () => {
    const isSource = (name) => SOURCES.some((source) => `/${source}`.endsWith(`/${name}`));
    expect(wrongMatches(PAGES, /(?<=`)[\w/.-]+\.(?:ts|proto)(?=`)/g, isSource)).to.deep.equal([]);
  });

  it('has every page that the sources point to', () => {
    const texts = SOURCES.filter((name) => /\.(ts|proto|yaml|json|py)$/.test(name));
    expect(wrongMatches(texts, /docs\/[\w/-]+\.md/g, exists)).to.deep.equal([]);
  });
});
