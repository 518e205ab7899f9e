import { Gate, netCount, type Circuit } from '../netlist/circuit.js';
import { fanoutOf } from '../netlist/fanout.js';
import { ALL_FAULTS, FaultBit, mergedFaults } from './collapse.js';

export interface Tally {
  readonly faults: number;
  readonly detected: number;
}

/** The coverage of one fault model. */
export interface ModelCoverage {
  /** Both faults on every input, flip-flop output and gate output. */
  readonly stems: Tally;
  /** Both faults on every gate input. */
  readonly pins: Tally;
  /** One fault for each class of equivalent faults, over stems, pins, and the branches into flip-flops and outputs. */
  readonly collapsed: Tally;
}

export interface Coverage {
  readonly stuckAt: ModelCoverage;
  readonly transition: ModelCoverage;
}

/** Counts sites by which of their faults are counted (high four bits) and which are undetected (low four). */
class Census {
  readonly sites = new Uint32Array(256);

  tally(bits: readonly number[]): Tally {
    let [faults, detected] = [0, 0];
    this.sites.forEach((sites, key) => {
      for (const bit of bits.filter((bit) => (key >> 4) & bit)) {
        faults += sites;
        if (!(key & bit)) detected += sites;
      }
    });
    return { faults, detected };
  }
}

/** `undetected` has a byte of `FaultBit`s for each site, as `FaultGrader` gives it. */
export function countCoverage(circuit: Circuit, undetected: Uint8Array): Coverage {
  const { kinds, firstPin, pins: pinNets } = circuit;
  const { stemOf } = fanoutOf(circuit);
  const nets = netCount(circuit);
  const [stems, pins, collapsed] = [new Census(), new Census(), new Census()];
  for (let gate = 0; gate < nets; gate++) {
    const isCapture = kinds[gate] === Gate.Capture;
    const counted = ALL_FAULTS & ~mergedFaults(kinds[gate], firstPin[gate + 1] - firstPin[gate]);
    for (let pin = firstPin[gate]; pin < firstPin[gate + 1]; pin++) {
      const open = undetected[nets + pin] & ALL_FAULTS;
      if (!isCapture) pins.sites[0xf0 | open]++;
      // A net with one reader is the same site as that reader's pin.
      if (stemOf[pinNets[pin]] !== pinNets[pin]) stems.sites[0xf0 | open]++;
      collapsed.sites[(counted << 4) | open]++;
    }
    if (stemOf[gate] !== gate) continue;
    if (!isCapture) stems.sites[0xf0 | (undetected[gate] & ALL_FAULTS)]++;
    collapsed.sites[0xf0 | (undetected[gate] & ALL_FAULTS)]++;
  }
  const coverageOf = (...bits: number[]): ModelCoverage => ({
    stems: stems.tally(bits),
    pins: pins.tally(bits),
    collapsed: collapsed.tally(bits),
  });
  return {
    stuckAt: coverageOf(FaultBit['stuck-at-0'], FaultBit['stuck-at-1']),
    transition: coverageOf(FaultBit['slow-to-rise'], FaultBit['slow-to-fall']),
  };
}
