import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../input/input-error.js';
import { readText } from '../../input/read-file.js';
import { Tokens, type Lexicon } from '../../input/tokens.js';
import type { LibertyCells } from '../cells/library.js';
import { noteOn } from '../design/design.js';
import { Module, type Source } from '../design/module.js';
import { ModuleReader } from './module-reader.js';
import { preprocess, type Context } from './preprocessor.js';
import { readName, Scope, type Allowance } from './scope.js';
import { MAX_WIDTH } from './value.js';

const MAX_INCLUDED_FILES = 500;

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map((pattern) => pattern.source).join('|'), 'y');

/** Attributes, drive strengths and simple delays mean nothing to a test, so they are passed over as comments are. */
const LEXICON: Lexicon = {
  gap: anyOf(
    /\s+|\/\/.*|\/\*[^]*?\*\//,
    /\(\*(?!\s*\))[^]*?\*\)/,
    /\(\s*(?:supply|strong|pull|weak|highz)[01]\s*,\s*\w+\s*\)/,
    /#\s*\d[\d.]*(?:[munpf]?s\b)?/,
  ),
  token: anyOf(
    /[a-zA-Z_$\u00a1-\uffff][\w$\u00a1-\uffff]*|\\\S+|"[^"\n]*"/,
    /(?:\d[\d_]*\s*)?'[sS]?[bodhBODH]\s*[\w?]+|'[01xzXZ]|\d[\d_]*(?:\.\d+)?/,
    /[=!]==?|<<<?|>>>?|[<>]=|&&|\|\||~[&|^]|\^~/,
    /(?!\/\*|\(\*(?!\s*\)))[^"]/,
  ),
};

class VerilogReader implements Context {
  readonly macros = new Map<string, string>();
  private readonly modules: Module[] = [];
  private readonly files = new Set<string>();
  private readonly missingFiles: string[] = [];
  private readonly unknownLines: string[] = [];
  private readonly allowance: Allowance = { bits: 2 * MAX_WIDTH };

  constructor(private readonly liberty: LibertyCells) {}

  readFile(file: string, text: string): void {
    this.files.add(resolve(file));
    this.allowance.bits += 2 * text.length;
    const tokens = new Tokens(file, preprocess(file, text, this), LEXICON);
    while (tokens.peek() !== '') {
      if (tokens.accept('primitive')) tokens.skipPast('endprimitive');
      else if (!tokens.accept(';')) this.readModule(tokens);
    }
  }

  /** An included file holds macros and whole modules. One that is absent mostly holds models of known cells. */
  include(name: string, from: string): void {
    const file = isAbsolute(name) ? name : join(dirname(from), name);
    if (this.files.has(resolve(file))) return;
    if (this.files.size > MAX_INCLUDED_FILES) {
      throw new InputError(
        from,
        undefined,
        `the design includes more than ${MAX_INCLUDED_FILES} files, which is the limit`,
      );
    }
    if (existsSync(file)) this.readFile(file, readText(file));
    else this.missingFiles.push(name);
  }

  source(): Source {
    const notes = [
      ...noteOn('included file', 'not found, and left out', this.missingFiles),
      ...noteOn('x or z constant', 'taken as 0', this.unknownLines),
    ];
    return { modules: this.modules, notes, isComplete: true };
  }

  private readModule(tokens: Tokens): void {
    const { line, file } = tokens;
    tokens.takeMatching(/^(?:macro)?module$/, '"module"');
    const module = new Module(readName(tokens, "a module's name"), file, line, this.modules.at(-1));
    const reader = new ModuleReader(new Scope(tokens, module, this.allowance));
    // A simulation model of a Liberty cell may use anything that Verilog has. Only its order of ports is needed.
    reader.read(this.liberty.has(module.name));
    this.modules.push(module);
    for (const at of reader.gates.unknownLines) this.unknownLines.push(`${module.name} line ${at}`);
  }
}

/** Reads structural Verilog, with the flip-flops and latches that tools write as `always` blocks. */
export function parseVerilog(file: string, text: string, liberty: LibertyCells): Source {
  const reader = new VerilogReader(liberty);
  reader.readFile(file, text);
  return reader.source();
}
