import { InputError, quote } from '../../input/input-error.js';
import { didYouMean } from '../../input/nearest.js';
import type { TestNote } from '../annotations.js';
import type { LibertyCells } from '../cells/library.js';
import { Linker } from './link.js';
import type { LinkedModule } from './linked-module.js';
import { NeedsSynthesis, type Module } from './module.js';

const YOSYS_OPERATOR = /^\$[a-z]/;
const SYNOPSYS_OPERATOR = /^(?:GTECH_|\*\*|DW\d*_)|_OP$/;

/** A module may be declared empty as well as defined, but defined only once. */
function byName(modules: readonly Module[]): Map<string, Module> {
  const named = new Map<string, Module>();
  for (const module of modules) {
    const earlier = named.get(module.name);
    if (!earlier || earlier.isEmpty) named.set(module.name, module);
    else if (!module.isEmpty) {
      const reason = `module ${quote(module.name)} is defined twice, here and at ${earlier.file}:${earlier.line}`;
      throw new InputError(module.file, module.line, reason);
    }
  }
  return named;
}

function checkCellsKnown({ unknown }: LinkedModule): void {
  const first = [...unknown.values()].at(0);
  if (!first) return;
  const cells = [...unknown].map(
    ([type, { instance }]) => `${quote(type)}${instance.name && ` (instance ${instance.name})`}`,
  );
  const [noun, its] = cells.length === 1 ? ['cell', 'its'] : ['cells', 'their'];
  const refuse = (advice: string, Failure = InputError): never => {
    throw new Failure(first.file, first.instance.line, `unknown ${noun} ${cells.join(', ')}. ${advice}`);
  };
  const types = [...unknown.keys()];
  if (types.some((type) => YOSYS_OPERATOR.test(type))) refuse('Synthesise the design to gates first.', NeedsSynthesis);
  if (types.some((type) => SYNOPSYS_OPERATOR.test(type)))
    refuse(
      'The design still has Synopsys generic operators. Map it to a library first, with compile in Design Compiler.',
    );
  refuse(
    `Pass ${its} library with --liberty FILE, or Verilog models with --netlist FILE, or declare a black box as an empty module.`,
  );
}

/**
 * A library's unused models are instantiated by nothing, as the top module is. So these are passed over: marked models of
 * cells, and, if a root builds on another file, the roots of files where none does.
 */
function likelyTops(roots: readonly Module[], named: ReadonlyMap<string, Module>, linker: Linker): readonly Module[] {
  const isModel = (module: Module): boolean =>
    module.isCellModel || (module.failure !== undefined && linker.isKnownCell(module));
  const spansFiles = ({ file, instances }: Module): boolean =>
    instances.some(({ type }) => typeof type === 'string' && (named.get(type)?.file ?? file) !== file);
  const designs = roots.filter((module) => !isModel(module));
  const files = new Set(designs.filter(spansFiles).map(({ file }) => file));
  return [designs.filter(({ file }) => files.has(file)), designs].find((list) => list.length > 0) ?? roots;
}

/** The module that is asked for, or else the largest of those that no other instantiates. */
export function linkTop(
  file: string,
  modules: readonly Module[],
  liberty: LibertyCells,
  wanted?: string,
): { top: LinkedModule; note: TestNote } {
  const named = byName(modules);
  if (modules.every(({ primitive }) => primitive)) throw new InputError(file, undefined, 'holds no module');
  if (wanted !== undefined && !named.has(wanted)) {
    throw new InputError(file, undefined, `has no module ${quote(wanted)}.${didYouMean(wanted, named.keys())}`);
  }
  const used = new Set(modules.flatMap((module) => module.instances.map((instance) => instance.type)));
  const all = [...named.values()].filter(({ primitive }) => !primitive);
  const roots = all.filter(({ name }) => (wanted === undefined ? !used.has(name) : name === wanted));
  const filled = roots.filter((module) => !module.isEmpty);
  const linker = new Linker(named, liberty);
  // With no root at all, some module contains itself, and linking says which.
  const candidates = [filled, roots].find((list) => list.length > 0) ?? all;
  const top = likelyTops(candidates, named, linker)
    .map((root) => linker.link(root))
    .reduce((largest, candidate) => (candidate.size > largest.size ? candidate : largest));
  checkCellsKnown(top);

  const reason =
    candidates.length > 1
      ? `the largest of ${candidates.length} that nothing instantiates; --top chooses another`
      : 'the only one that nothing instantiates';
  return { top, note: { subject: 'top module', action: wanted ? 'as asked' : reason, names: [top.module.name] } };
}
