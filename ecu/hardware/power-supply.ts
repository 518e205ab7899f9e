/** The supply, and the moment at which it is due to fail. */
export class PowerSupply {
  isOn = true;
  private cyclesLeft = Infinity;
  private bytesLeft = Infinity;

  /** Switches on. The supply then fails after so many cycles of testing, or bytes of flash programmed or erased. */
  restore(cycles = Infinity, flashBytes = Infinity): void {
    this.isOn = true;
    this.cyclesLeft = cycles;
    this.bytesLeft = flashBytes;
  }

  /** Returns how many of the wanted clock cycles run before the supply fails. */
  drawCycles(wanted: number): number {
    const granted = this.grant(wanted, this.cyclesLeft);
    this.cyclesLeft -= granted;
    return granted;
  }

  /** Returns how many of the wanted flash bytes are written before the supply fails. */
  drawBytes(wanted: number): number {
    const granted = this.grant(wanted, this.bytesLeft);
    this.bytesLeft -= granted;
    return granted;
  }

  private grant(wanted: number, left: number): number {
    if (!this.isOn) return 0;
    this.isOn = wanted <= left;
    return Math.min(wanted, left);
  }
}
