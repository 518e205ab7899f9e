import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { readBytes } from '../../bist/input/read-file.js';
import { checkPlan } from '../../bist/plan/plan-check.js';
import type { Plan } from '../../bist/plan/plan.js';
import { FormatError, kindOf, seal, unseal } from '../../proto/container.js';
import { decodePlan, encodePlan } from './plan-codec.js';
import { writeAtomically } from './write-atomically.js';

const PLAN_VERSION = 2;
export const MAX_PLAN_BYTES = 2 ** 30;

/** A plan that was read keeps the fingerprint of its stored bytes, however a later version would encode it. */
const fingerprints = new WeakMap<Plan, string>();

const hashOf = (payload: Uint8Array): string => createHash('sha256').update(payload).digest('hex').slice(0, 16);

function remember(plan: Plan, payload: Uint8Array): string {
  const fingerprint = hashOf(payload);
  fingerprints.set(plan, fingerprint);
  return fingerprint;
}

/** Sixteen hexadecimal digits that tie a unit, and its dumps, to the plan that it was flashed with. */
export function fingerprintOf(plan: Plan): string {
  return fingerprints.get(plan) ?? remember(plan, encodePlan(plan));
}

/** The oldest version that can hold the plan, so that an older bisd refuses only what it would misread. */
const versionOf = ({ circuit, stumps }: Plan): number => ((circuit.testPoints ?? stumps.described) ? 2 : 1);

export function planToBytes(plan: Plan): Buffer {
  const payload = encodePlan(plan);
  remember(plan, payload);
  return seal('plan', versionOf(plan), payload);
}

export function planFromBytes(file: string, bytes: Buffer): Plan {
  const { payload } = unseal(file, bytes, 'plan', PLAN_VERSION);
  try {
    const plan = decodePlan(payload);
    checkPlan(plan);
    remember(plan, payload);
    return plan;
  } catch (error) {
    throw new FormatError(file, `is not a valid plan: ${(error as Error).message}`);
  }
}

/** Looks only at an ordinary file, since looking would use up the start of a pipe. */
export function isPlanFile(file: string): boolean {
  const start = Buffer.alloc(16);
  try {
    if (!statSync(file).isFile()) return false;
    const descriptor = openSync(file, 'r');
    readSync(descriptor, start);
    closeSync(descriptor);
  } catch {
    // Whoever reads the file says what is wrong with it.
  }
  return kindOf(start) === 'plan';
}

/** Checks the file's envelope, but does not decode the plan. */
export const fingerprintOfFile = (file: string): string =>
  hashOf(unseal(file, readBytes(file, MAX_PLAN_BYTES), 'plan', PLAN_VERSION).payload);

export const readPlan = (file: string): Plan => planFromBytes(file, readBytes(file, MAX_PLAN_BYTES));

export const writePlan = (file: string, plan: Plan): void => writeAtomically({ file, kind: 'plan' }, planToBytes(plan));
