import { closeSync, existsSync, openSync, statSync, writeSync } from 'node:fs';
import { fileError, readBytes } from '../../bist/input/read-file.js';
import type { Plan } from '../../bist/plan/plan.js';
import { layoutOf } from '../../bist/scan/reconfigurable/layout.js';
import { bankBytes } from '../../ecu/firmware/memory/store.js';
import { blankFlash, type FlashImage } from '../../ecu/hardware/flash.js';
import { FormatError, seal, unseal } from '../../proto/container.js';
import { lockFile } from '../files/lock-file.js';
import { fingerprintOf } from '../files/plan-file.js';
import { writeAtomically } from '../files/write-atomically.js';

const FLASH_VERSION = 1;
const MAX_FLASH_BYTES = 64 * 2 ** 20;

export interface FlashFile extends FlashImage {
  close(): void;
}

/** The file is a sealed label, with the plan's fingerprint and the size of a bank, and then the two banks. */
function labelOf(fingerprint: string, bankSize: number): Buffer {
  const payload = Buffer.alloc(4);
  payload.writeUInt32LE(bankSize);
  return seal('flash', FLASH_VERSION, Buffer.concat([payload, Buffer.from(fingerprint, 'latin1')]));
}

function readBanks(file: string, plan: Plan): { labelBytes: number; banks: Buffer } {
  const fingerprint = fingerprintOf(plan);
  if (!existsSync(file) || (statSync(file).isFile() && statSync(file).size === 0)) {
    const size = bankBytes(plan.settings, plan.casp, layoutOf(plan));
    writeAtomically({ file, kind: 'flash' }, [labelOf(fingerprint, size), blankFlash(size).bytes]);
  }
  if (!statSync(file).isFile()) throw new FormatError(file, 'is not a regular file, which a flash must be');
  const bytes = readBytes(file, MAX_FLASH_BYTES);
  const labelBytes = labelOf(fingerprint, 0).length;
  const { payload } = unseal(file, bytes.subarray(0, labelBytes), 'flash', FLASH_VERSION);
  const owner = payload.toString('latin1', 4);
  if (owner !== fingerprint) {
    throw new FormatError(
      file,
      `is the flash of a unit with plan ${owner}, but this plan is ${fingerprint}. Use that plan, or another file.`,
    );
  }
  const expected = labelBytes + 2 * payload.readUInt32LE();
  if (bytes.length !== expected) throw new FormatError(file, `is damaged: it has ${bytes.length} of ${expected} bytes`);
  return { labelBytes, banks: bytes.subarray(labelBytes) };
}

/** Opens a unit's flash, or makes a blank one. Every write goes straight to the file, so killing the process is a power cut. */
export function openFlashFile(file: string, plan: Plan): FlashFile {
  const unlock = lockFile(file);
  try {
    const { labelBytes, banks } = readBanks(file, plan);
    const descriptor = openSync(file, 'r+');
    const save = (from: number, until: number): void => {
      try {
        while (from < until) from += writeSync(descriptor, banks, from, until - from, labelBytes + from);
      } catch (error) {
        throw fileError(file, error);
      }
    };
    const close = (): void => {
      closeSync(descriptor);
      unlock();
    };
    return { name: file, bytes: banks, save, close };
  } catch (error) {
    unlock();
    throw error instanceof FormatError ? error : fileError(file, error);
  }
}
