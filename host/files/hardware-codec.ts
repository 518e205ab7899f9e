// A plan stores hardware that bisd designed in its normal form, as version 1 did, and any other as its description.
import type { Circuit } from '../../bist/netlist/circuit.js';
import { checkLbist } from '../../bist/plan/lbist-check.js';
import { stumpsOf, type Lbist } from '../../bist/stumps/lbist.js';
import type { ShiftRegister } from '../../bist/stumps/shift-register.js';
import type { Stumps } from '../../bist/stumps/stumps.js';
import { bisd } from '../../proto/generated/plan.js';
import { alignedCopy, bytesOf, present } from './circuit-codec.js';

const wire = bisd.plan;

function fromHex(digits: string | null | undefined): bigint {
  if (!/^[\da-f]{1,1024}$/.test(digits ?? '')) throw new RangeError('it holds a malformed polynomial');
  return BigInt(`0x${String(digits)}`);
}

const encodeStumps = (stumps: Stumps): bisd.plan.Stumps.$Properties => ({
  lfsrPolynomial: stumps.lfsrPolynomial.toString(16),
  lfsrSeed: stumps.lfsrSeed.toString(16),
  misrPolynomial: stumps.misrPolynomial.toString(16),
  chains: stumps.chains.map((cells, chain) => ({
    cells: bytesOf(cells),
    phaseTaps: [...stumps.phaseTaps[chain]],
    misrTaps: stumps.misrTaps[chain].toString(16),
  })),
  reseeding: stumps.reseeding && { ...stumps.reseeding, seeds: bytesOf(stumps.reseeding.seeds) },
});

function decodeStumps(stored: bisd.plan.Stumps): Stumps {
  return {
    lfsrPolynomial: fromHex(stored.lfsrPolynomial),
    lfsrSeed: fromHex(stored.lfsrSeed),
    phaseTaps: stored.chains.map((chain) => chain.phaseTaps ?? []),
    chains: stored.chains.map((chain) => new Uint32Array(alignedCopy(chain.cells))),
    misrTaps: stored.chains.map((chain) => fromHex(chain.misrTaps)),
    misrPolynomial: fromHex(stored.misrPolynomial),
    ...(stored.reseeding && {
      reseeding: {
        firstPattern: stored.reseeding.firstPattern ?? 0,
        seeds: new Int32Array(alignedCopy(stored.reseeding.seeds)),
      },
    }),
  };
}

function encodeRegister({ width, form, taps, xnor, seed }: ShiftRegister): bisd.plan.ShiftRegister.$Properties {
  return { width, form, taps: [...taps], xnor, seed: seed.toString(16) };
}

function decodeRegister(stored: bisd.plan.Lbist['prpg']): ShiftRegister {
  const { width, form, taps, xnor, seed } = new wire.ShiftRegister(present(stored, 'shift register'));
  return { width, form: form as ShiftRegister['form'], taps, xnor, seed: fromHex(seed) };
}

const encodeLbist = ({ prpg, misr, shifts, chains, cutOff, inputs }: Lbist): bisd.plan.Lbist.$Properties => ({
  prpg: encodeRegister(prpg),
  misr: encodeRegister(misr),
  misrReset: misr.reset,
  shifts,
  chains: chains.map(({ cells, from, to }) => ({ cells: bytesOf(cells), prpgStages: [...from], misrStages: [...to] })),
  cutOff,
  inputs: inputs.map(({ input, from }) =>
    typeof from === 'number' ? { input, isHigh: from === 1 } : { input, prpgStages: [...from] },
  ),
});

const decodeLbist = (stored: bisd.plan.Lbist): Lbist => ({
  prpg: decodeRegister(stored.prpg),
  misr: { ...decodeRegister(stored.misr), reset: stored.misrReset as Lbist['misr']['reset'] },
  shifts: stored.shifts,
  chains: stored.chains.map((chain) => {
    const { cells, prpgStages, misrStages } = new wire.LbistChain(chain);
    return { cells: new Uint32Array(alignedCopy(cells)), from: prpgStages, to: misrStages };
  }),
  cutOff: stored.cutOff,
  inputs: stored.inputs.map((drive) => {
    const { input, prpgStages, isHigh } = new wire.InputDrive(drive);
    return { input, from: prpgStages.length > 0 ? prpgStages : isHigh ? 1 : 0 };
  }),
});

export const encodeHardware = (stumps: Stumps): Pick<bisd.plan.Plan.$Properties, 'stumps' | 'lbist'> =>
  stumps.described ? { lbist: encodeLbist(stumps.described) } : { stumps: encodeStumps(stumps) };

/** A description is checked here, since the normal form is computed from it. */
export function decodeHardware(stored: bisd.plan.Plan, circuit: Circuit): Stumps {
  if (!stored.lbist) return decodeStumps(new wire.Stumps(present(stored.stumps, 'scan hardware')));
  const lbist = decodeLbist(new wire.Lbist(stored.lbist));
  checkLbist(lbist, circuit);
  return stumpsOf(lbist);
}
