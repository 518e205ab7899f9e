import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../input/input-error.js';
import { readText } from '../../input/read-file.js';
import type { Tokens } from '../../input/tokens.js';
import { NOTE } from '../annotations.js';
import { noteOn } from '../design/design.js';
import { Module, type Source } from '../design/module.js';
import { ModuleReader } from './module-reader.js';
import { preprocess, type Context } from './preprocessor.js';
import { readPrimitive } from './primitive.js';
import { readName, Scope, type Allowance } from './scope.js';
import { verilogTokens } from './tokens.js';
import { MAX_WIDTH } from './value.js';

const MAX_INCLUDED_FILES = 500;

/** What the reader needs to know before it reads a file. */
export interface VerilogOptions {
  readonly macros: ReadonlyMap<string, string>;
  /** Whether a Liberty file says all about a module, so that only the order of its ports is needed. */
  readonly isDescribed: (module: string) => boolean;
}

/** Reads structural Verilog, with the flip-flops and latches that tools write as `always` blocks. Its files share macros. */
export class VerilogReader implements Context {
  readonly macros: Map<string, string>;
  private readonly modules: Module[] = [];
  private readonly files = new Set<string>();
  private readonly missingFiles: string[] = [];
  private readonly unknownLines: string[] = [];
  private readonly allowance: Allowance = { bits: 2 * MAX_WIDTH };

  constructor(private readonly options: VerilogOptions) {
    this.macros = new Map(options.macros);
  }

  readFile(file: string, text: string): void {
    if (this.files.has(resolve(file))) return;
    this.files.add(resolve(file));
    this.allowance.bits += 2 * text.length;
    const { plainText, isInCell } = preprocess(file, text, this);
    const tokens = verilogTokens(file, plainText);
    while (tokens.peek() !== '') {
      if (tokens.peek() === 'primitive') this.modules.push(readPrimitive(tokens, this.modules.at(-1)));
      else if (!tokens.accept(';')) this.readModule(tokens, isInCell(tokens.line));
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
      ...noteOn(NOTE.missingInclude, 'not found, and left out', this.missingFiles),
      ...noteOn('x or z constant', 'taken as 0', this.unknownLines),
    ];
    return { modules: this.modules, notes, isComplete: true };
  }

  private readModule(tokens: Tokens, isCellModel: boolean): void {
    const { line, file } = tokens;
    tokens.takeMatching(/^(?:macro)?module$/, '"module"');
    const module = new Module(readName(tokens, "a module's name"), file, line, this.modules.at(-1));
    const reader = new ModuleReader(new Scope(tokens, module, this.allowance));
    module.isCellModel = isCellModel;
    reader.read(this.options.isDescribed(module.name));
    this.modules.push(module);
    if (module.failure) return;
    for (const at of reader.gates.unknownLines) this.unknownLines.push(`${module.name} line ${at}`);
  }
}
