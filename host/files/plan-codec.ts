import type { ModelCoverage, Tally } from '../../bist/faults/coverage.js';
import type { Annotations } from '../../bist/netlist/annotations.js';
import type { Circuit } from '../../bist/netlist/circuit.js';
import type { Plan } from '../../bist/stumps/plan.js';
import { degreeOf } from '../../bist/stumps/polynomial.js';
import { formatReference, parseReference, type PlanSettings } from '../../bist/stumps/settings.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import { bisd } from '../../proto/generated/plan.js';

const wire = bisd.plan;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A copy, since decoded bytes lie unaligned in the file's buffer. */
const aligned = (bytes: Uint8Array | null | undefined): ArrayBuffer => new Uint8Array(bytes ?? []).buffer;

function present<Value>(value: Value | null | undefined, part: string): Value {
  if (value === null || value === undefined) throw new RangeError(`it has no ${part}`);
  return value;
}

function fromHex(digits: string | null | undefined): bigint {
  if (!/^[\da-f]{1,1024}$/.test(digits ?? '')) throw new RangeError('it holds a malformed polynomial');
  return BigInt(`0x${String(digits)}`);
}

const toLines = (names: readonly string[]): Buffer => Buffer.from(names.map((name) => `${name}\n`).join(''));
const fromLines = (bytes: Uint8Array): string[] => Buffer.from(bytes).toString().split('\n').slice(0, -1);

function encodeAnnotations(annotations: Annotations): bisd.plan.Annotations.$Properties {
  return {
    instances: toLines(annotations.instances),
    modules: [...annotations.modules],
    moduleOf: bytesOf(annotations.moduleOf),
    roles: annotations.roles.map((role) => ({ ...role, inputs: [...role.inputs] })),
    roleOf: bytesOf(annotations.roleOf),
    aliases: toLines(annotations.aliases),
    aliasNets: bytesOf(annotations.aliasNets),
    scanChains: annotations.scanChains.map(bytesOf),
    notes: annotations.notes.map((note) => ({ ...note, names: [...note.names] })),
  };
}

function decodeAnnotations(stored: bisd.plan.Annotations): Annotations {
  return {
    instances: fromLines(stored.instances),
    modules: stored.modules,
    moduleOf: new Uint32Array(aligned(stored.moduleOf)),
    roles: stored.roles.map(({ cell, output, inputs }) => ({
      cell: cell ?? '',
      output: output ?? '',
      inputs: inputs ?? [],
    })),
    roleOf: new Uint32Array(aligned(stored.roleOf)),
    aliases: fromLines(stored.aliases),
    aliasNets: new Uint32Array(aligned(stored.aliasNets)),
    scanChains: stored.scanChains.map((chain) => new Uint32Array(aligned(chain))),
    notes: stored.notes.map(({ subject, action, names }) => ({
      subject: subject ?? '',
      action: action ?? '',
      names: names ?? [],
    })),
  };
}

export function encodePlan({ circuit, settings, stumps, signatures, coverage }: Plan): Uint8Array {
  return wire.Plan.encode({
    circuit: {
      name: circuit.name,
      inputCount: circuit.inputCount,
      flopCount: circuit.flopCount,
      kinds: circuit.kinds,
      firstPin: bytesOf(circuit.firstPin),
      pins: bytesOf(circuit.pins),
      captures: bytesOf(circuit.captures),
      covers: circuit.covers.map(({ cubes, inverted }) => ({ cubes: [...cubes], inverted })),
      coverOf: circuit.covers.length > 0 ? bytesOf(circuit.coverOf) : undefined,
      names: Buffer.from(circuit.names.join('\n')),
      annotations: circuit.annotations && encodeAnnotations(circuit.annotations),
    },
    settings: { ...settings, reference: formatReference(settings.reference) },
    stumps: {
      lfsrPolynomial: stumps.lfsrPolynomial.toString(16),
      lfsrSeed: stumps.lfsrSeed.toString(16),
      misrPolynomial: stumps.misrPolynomial.toString(16),
      chains: stumps.chains.map((cells, chain) => ({
        cells: bytesOf(cells),
        phaseTaps: [...stumps.phaseTaps[chain]],
        misrTaps: stumps.misrTaps[chain].toString(16),
      })),
      reseeding: stumps.reseeding && { ...stumps.reseeding, seeds: bytesOf(stumps.reseeding.seeds) },
    },
    signatures: bytesOf(signatures),
    ...coverage,
  }).finish();
}

function decodeCircuit(stored: bisd.plan.Circuit): Circuit {
  const kinds = new Uint8Array(stored.kinds);
  return {
    name: stored.name,
    inputCount: stored.inputCount,
    flopCount: stored.flopCount,
    kinds,
    firstPin: new Uint32Array(aligned(stored.firstPin)),
    pins: new Uint32Array(aligned(stored.pins)),
    captures: new Uint32Array(aligned(stored.captures)),
    covers: stored.covers.map(({ cubes, inverted }) => ({ cubes: cubes ?? [], inverted: inverted ?? false })),
    coverOf: stored.covers.length > 0 ? new Uint32Array(aligned(stored.coverOf)) : new Uint32Array(kinds.length),
    names: Buffer.from(aligned(stored.names))
      .toString()
      .split('\n', kinds.length + 1),
    ...(stored.annotations && { annotations: decodeAnnotations(new wire.Annotations(stored.annotations)) }),
  };
}

function decodeStumps(stored: bisd.plan.Stumps): Stumps {
  return {
    lfsrPolynomial: fromHex(stored.lfsrPolynomial),
    lfsrSeed: fromHex(stored.lfsrSeed),
    phaseTaps: stored.chains.map((chain) => chain.phaseTaps ?? []),
    chains: stored.chains.map((chain) => new Uint32Array(aligned(chain.cells))),
    misrTaps: stored.chains.map((chain) => fromHex(chain.misrTaps)),
    misrPolynomial: fromHex(stored.misrPolynomial),
    ...(stored.reseeding && {
      reseeding: {
        firstPattern: stored.reseeding.firstPattern ?? 0,
        seeds: new Int32Array(aligned(stored.reseeding.seeds)),
      },
    }),
  };
}

function decodeSettings(stored: bisd.plan.Settings, stumps: Stumps): PlanSettings {
  return {
    patterns: stored.patterns,
    sessionLength: stored.sessionLength,
    attempts: stored.attempts,
    failMemory: stored.failMemory,
    overflowSignatures: stored.overflowSignatures,
    chains: stumps.chains.length,
    misrWidth: degreeOf(stumps.misrPolynomial),
    reference: parseReference(stored.reference),
    clockHz: stored.clockHz,
    seed: stored.seed,
    policy: stored.policy as PlanSettings['policy'],
    rule: stored.rule as PlanSettings['rule'],
    keyOnBudgetMs: stored.keyOnBudgetMs,
    keyOffBudgetMs: stored.keyOffBudgetMs,
    ageingCycles: stored.ageingCycles,
  };
}

function decodeCoverage(stored: bisd.plan.Plan['stuckAt']): ModelCoverage {
  const { stems, pins, collapsed } = present(stored, 'coverage');
  const tally = (counts: typeof stems): Tally => ({ faults: counts?.faults ?? 0, detected: counts?.detected ?? 0 });
  return { stems: tally(stems), pins: tally(pins), collapsed: tally(collapsed) };
}

/** Decodes without checking that the parts fit together. */
export function decodePlan(payload: Uint8Array): Plan {
  const stored = wire.Plan.decode(payload);
  const stumps = decodeStumps(new wire.Stumps(present(stored.stumps, 'scan hardware')));
  return {
    circuit: decodeCircuit(new wire.Circuit(present(stored.circuit, 'circuit'))),
    settings: decodeSettings(new wire.Settings(present(stored.settings, 'settings')), stumps),
    stumps,
    signatures: new BigUint64Array(aligned(stored.signatures)),
    coverage: { stuckAt: decodeCoverage(stored.stuckAt), transition: decodeCoverage(stored.transition) },
  };
}
