// Follows the tutorial and the guides as a reader would, each in an empty folder. Their code blocks say what to do:
//
//   sh    Commands for the shell. Each must exit with 0, unless it ends in "# exits with N".
//   text  Lines that the command before prints. "..." stands for any text, and alone on a line for any lines.
//   yaml  A file to save, under the name in its first line. So are csv and verilog.
import { expect } from 'chai';
import { symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { BISD } from '../support/cli.js';
import { needTool, ROOT, scratchFolder } from '../support/environment.js';
import { codeBlocksOf, PAGES, proseOf, readPage } from '../support/markdown.js';
import { start, stopAll } from '../support/processes.js';

const GUIDES = PAGES.filter((page) => page.startsWith('docs/guides/'));
const INTRODUCTION = ['docs/tutorial.md', 'docs/concepts.md', ...GUIDES];
/** It stands apart, and its words do not count. */
const HARDWARE_GUIDE = 'docs/real-hardware.md';
const ADDRESS = /tcp:\/\/127\.0\.0\.1:\d+/g;

const linesOf = (text) =>
  text
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '))
    .filter(Boolean);

/** Blank lines and the widths of columns do not count. */
function holdsQuote(output, quote) {
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = linesOf(quote).map((line) =>
    line === '...' ? '(?:.*\n)*?' : `${line.split('...').map(literal).join('.*')}\n`,
  );
  return new RegExp(`^${pattern.join('')}`, 'm').test(`${linesOf(output).join('\n')}\n`);
}

/** A shell with `bisd` on its path, in a folder that has the example scenarios. */
class Terminal {
  readonly folder = scratchFolder();
  /** Where the page's simulated unit really listens. The port that the page names may be taken. */
  address = 'tcp://127.0.0.1:0';
  output = '';

  constructor() {
    symlinkSync(join(ROOT, 'scenarios'), join(this.folder, 'scenarios'));
    writeFileSync(join(this.folder, 'bisd'), `#!/bin/sh\nexec "${process.execPath}" "${BISD}" "$@"\n`, { mode: 0o755 });
  }

  async enter(command) {
    const env = { ...process.env, PATH: this.folder + delimiter + process.env.PATH };
    const isPage = command.startsWith('bisd serve ');
    const line = `exec ${command.replace(ADDRESS, this.address)}${isPage ? ' --listen :0' : ''}`;
    const job = start('sh', ['-c', line], { cwd: this.folder, env });
    if (isPage) {
      [this.output] = await job.prints(/^ready on http.*\n/m);
      return;
    }
    if (command.startsWith('bisd ecu ')) {
      [this.output, this.address] = await job.prints(/^ready on (\S+).*\n/m);
      return;
    }
    const { status, stdout, stderr } = await job.ended;
    this.output = stdout + stderr;
    expect(status, `${command}\n${this.output}`).to.equal(Number(/# exits with (\d)$/.exec(command)?.[1] ?? 0));
  }

  async follow({ language, text }) {
    if (language === 'sh') {
      for (const command of linesOf(text.replaceAll('\\\n', ' '))) await this.enter(command);
    } else if (language === 'text') {
      const quote = text.replace(ADDRESS, this.address);
      expect(holdsQuote(this.output, quote), `the page quotes\n${quote}\nbut it printed\n${this.output}`).to.be.true;
    } else if (['yaml', 'csv', 'verilog'].includes(language)) {
      writeFileSync(join(this.folder, /^(?:#|\/\/) (\S+)/.exec(text)[1]), text);
    } else {
      expect.fail(`this block would go unchecked:\n${text}`);
    }
  }
}

describe('the tutorial, the concepts and the guides', () => {
  afterEach(stopAll);

  for (const page of [...INTRODUCTION, HARDWARE_GUIDE].filter((name) => codeBlocksOf(readPage(name)).length > 0)) {
    it(`${page} gives commands that do what it says`, async function () {
      if (page === HARDWARE_GUIDE) needTool(this, 'iverilog');
      const terminal = new Terminal();
      for (const block of codeBlocksOf(readPage(page))) await terminal.follow(block);
    });
  }

  it('give no command outside a code block, where it would not be run', () => {
    for (const page of INTRODUCTION) expect(proseOf(readPage(page)), page).not.to.match(/`bisd [a-z]+ [^`]+`/);
  });

  it('take under 6,000 words together', () => {
    const words = INTRODUCTION.flatMap((page) => readPage(page).split(/\s+/)).filter((word) => /\w/.test(word));
    expect(GUIDES).to.have.length(3);
    expect(words.length).to.be.below(6000);
  });

  it('are held to each quoted line, in its order', () => {
    const output = 'PASS\n\nsessions   512 passed\nlast line\n';
    for (const quote of ['sessions 512 passed', 'PASS\nsessions ... passed', 'PASS\n...\nlast line'])
      expect(holdsQuote(output, quote), quote).to.be.true;
    for (const quote of ['512 passed', 'sessions 512', 'PASS\nlast line', 'last line\n...\nPASS', 'P.SS'])
      expect(holdsQuote(output, quote), quote).to.be.false;
  });
});
