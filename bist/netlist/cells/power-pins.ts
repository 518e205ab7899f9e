import type { Cell } from './cell.js';

const SUPPLY = /^(?:(?:KA|LOWLV|V)PWR(?:IN)?|VPB|VNW|VBP|VSWITCH|(?:[AD]|IO)?V(?:DD|CC)\w*)!?$/i;
const GROUND = /^(?:[ADV]?GND|VNB|VPW|VBN|(?:[AD]|IO)?VSS\w*)!?$/i;

export const isGroundPin = (pin: string): boolean => GROUND.test(pin);

/** Whether a name is one that libraries give to supply, ground and well pins. */
export const isRailName = (name: string): boolean => SUPPLY.test(name) || GROUND.test(name);

/** Supply and well pins, which netlists connect after layout. Not every Liberty file declares them. */
export function isPowerPin(cell: Cell, pin: string): boolean {
  if (cell.pins.has(pin) && !cell.blackBox) return false;
  return cell.powerPins?.includes(pin) === true || isRailName(pin);
}

/**
 * The level of each power port among the ports of a module or primitive. Those are the user's own names, so it takes
 * both a supply and a ground, and a name such as `vdd_ok` is a signal.
 */
export function railsAmong(ports: readonly string[]): Map<string, boolean> {
  const rails = ports.filter((port) => isRailName(port) && !port.includes('_'));
  const isPowered = rails.some(isGroundPin) && !rails.every(isGroundPin);
  return new Map(isPowered ? rails.map((port) => [port, !isGroundPin(port)]) : []);
}
