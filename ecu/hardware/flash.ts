import { ERASED, type Flash } from '../firmware/hal/hardware.js';
import type { PowerSupply } from './power-supply.js';

/** The cells of a flash: both banks, one after the other. */
export interface FlashImage {
  readonly name: string;
  readonly bytes: Buffer;
  /** Told of each range that has changed. */
  save?(from: number, until: number): void;
}

export const blankFlash = (bankBytes: number): FlashImage => ({
  name: 'flash',
  bytes: Buffer.alloc(2 * bankBytes, ERASED),
});

/** A NOR flash. It works a byte at a time, and stops where the power does. */
export class NorFlash implements Flash {
  readonly name: string;
  private readonly banks: readonly Buffer[];

  constructor(
    private readonly image: FlashImage,
    private readonly supply: PowerSupply,
  ) {
    const { name, bytes } = image;
    this.name = name;
    this.banks = [bytes.subarray(0, bytes.length / 2), bytes.subarray(bytes.length / 2)];
  }

  read(bank: number): Buffer {
    return this.banks[bank];
  }

  program(bank: number, offset: number, bytes: Uint8Array): void {
    const cells = this.banks[bank];
    if (offset + bytes.length > cells.length) throw new RangeError(`${this.name}: write beyond the end of a bank`);
    const count = this.supply.drawBytes(bytes.length);
    for (let index = 0; index < count; index++) cells[offset + index] &= bytes[index];
    this.save(bank, offset, count);
  }

  erase(bank: number): void {
    const count = this.supply.drawBytes(this.banks[bank].length);
    this.banks[bank].fill(ERASED, 0, count);
    this.save(bank, 0, count);
  }

  private save(bank: number, offset: number, count: number): void {
    const from = bank * this.banks[0].length + offset;
    this.image.save?.(from, from + count);
  }
}
