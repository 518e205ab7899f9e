import type { WindowChange, WindowProgress } from '../../../proto/flash-codec.js';
import type { SignatureWindow, WindowRange } from '../../../proto/signature-window.js';

const NO_WINDOW: WindowProgress = { windowsBegun: 0, begunKeyCycle: 0, room: 0, nextSession: 0, isOutdated: false };

/** When an outdated window is due again. An intermittent defect looks like a new failure again and again, so the wait doubles. */
export const nextWindowKeyCycle = ({ windowsBegun, begunKeyCycle, isOutdated }: WindowProgress): number =>
  isOutdated ? begunKeyCycle + 2 ** (windowsBegun - 1) : Infinity;

/**
 * The signature window, and how far the firmware has come with it. A new window replaces the old one range by range,
 * oldest first, so the unit needs room for only one, and gives up no signature before it has a newer one.
 */
export class WindowMemory {
  progress = NO_WINDOW;
  private ranges: WindowRange[] = [];
  private signatures = 0;
  private added: WindowRange[] = [];
  private committed = NO_WINDOW;

  constructor(readonly capacity: number) {}

  get exists(): boolean {
    return this.progress.windowsBegun > 0;
  }

  get hasChanged(): boolean {
    return this.progress !== this.committed;
  }

  /** The key cycle of the newest range. */
  get lastKeyCycle(): number {
    return this.ranges.at(-1)?.keyCycle ?? 0;
  }

  begin(keyCycle: number): void {
    const windowsBegun = this.progress.windowsBegun + 1;
    this.progress = { ...NO_WINDOW, windowsBegun, begunKeyCycle: keyCycle, room: this.capacity };
  }

  add(session: number, range: WindowRange): void {
    this.insert(range);
    this.added.push(range);
    this.progress = { ...this.progress, room: this.progress.room - range.signatures.length, nextSession: session + 1 };
  }

  /** Notes that the chip has changed since the window was begun. */
  outdate(): void {
    if (this.exists && !this.progress.isOutdated) this.progress = { ...this.progress, isOutdated: true };
  }

  forget(): void {
    this.progress = NO_WINDOW;
    this.ranges = [];
    this.added = [];
    this.signatures = 0;
  }

  readOut(): SignatureWindow | undefined {
    return this.exists ? { ranges: [...this.ranges] } : undefined;
  }

  takeChanges(): WindowChange | undefined {
    if (!this.hasChanged) return undefined;
    this.committed = this.progress;
    return { ...this.progress, ranges: this.added.splice(0) };
  }

  snapshot(): WindowChange | undefined {
    return this.exists ? { ...this.progress, ranges: this.ranges } : undefined;
  }

  apply({ ranges, ...progress }: WindowChange): void {
    if (progress.windowsBegun === 0) this.forget();
    this.progress = progress;
    for (const range of ranges) this.insert(range);
  }

  private insert(range: WindowRange): void {
    this.ranges.push(range);
    this.signatures += range.signatures.length;
    while (this.signatures > this.capacity) this.signatures -= (this.ranges.shift() as WindowRange).signatures.length;
  }
}
