import { InputError, quote } from '../../input/input-error.js';
import { didYouMean } from '../../input/nearest.js';
import type { TestNote } from '../annotations.js';
import type { LibertyCells } from '../cells/library.js';
import { Linker, type LinkedModule } from './link.js';
import type { Module } from './module.js';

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
  const advice = `Pass ${its} library with --liberty FILE, or declare a black box as an empty module.`;
  throw new InputError(first.file, first.instance.line, `unknown ${noun} ${cells.join(', ')}. ${advice}`);
}

/** The module that is asked for, or else the largest of those that no other instantiates. */
export function linkTop(
  file: string,
  modules: readonly Module[],
  liberty: LibertyCells,
  wanted?: string,
): { top: LinkedModule; note: TestNote } {
  const named = byName(modules);
  if (named.size === 0) throw new InputError(file, undefined, 'holds no module');
  if (wanted !== undefined && !named.has(wanted)) {
    throw new InputError(file, undefined, `has no module ${quote(wanted)}.${didYouMean(wanted, named.keys())}`);
  }
  const used = new Set(modules.flatMap((module) => module.instances.map((instance) => instance.type)));
  const roots = [...named.values()].filter(({ name }) => (wanted === undefined ? !used.has(name) : name === wanted));
  const filled = roots.filter((module) => !module.isEmpty);
  const linker = new Linker(named, liberty);
  // With no root at all, some module contains itself, and linking says which.
  const candidates = ([filled, roots].find((list) => list.length > 0) ?? [...named.values()]).map((root) =>
    linker.link(root),
  );
  const top = candidates.reduce((largest, candidate) => (candidate.size > largest.size ? candidate : largest));
  checkCellsKnown(top);

  const reason =
    candidates.length > 1
      ? `the largest of ${candidates.length} that nothing instantiates; --top chooses another`
      : 'the only one that nothing instantiates';
  return { top, note: { subject: 'top module', action: wanted ? 'as asked' : reason, names: [top.module.name] } };
}
