import { List, NO_LIST } from './list';
import { addNet, NetKind, Net, reserveNets } from './nets';
import { accept, acceptKeyword, acceptLineEnd, at, beginScan, insist, NEWLINE, readNet } from './scanner';

/** The inputs, the flip-flops and the capture gates, each in the order of the file. */
export let inputs = NO_LIST;
export let flops = NO_LIST;
export let captures = NO_LIST;
let outputs = NO_LIST;
export let inputCount: u32 = 0;
export let flopCount: u32 = 0;
let outputCount: u32 = 0;
export let captureCount: u32 = 0;

export let pins = NO_LIST;
export let pinCount: u32 = 0;

/** It reads up to 15 bytes past the end, which are zeros. */
function countOf(character: u8, text: usize, end: usize): u32 {
  let count = 0;
  for (; text < end; text += 16) count += popcnt(i8x16.bitmask(i8x16.eq(v128.load(text), i8x16.splat(character))));
  return count;
}

function readKind(): NetKind {
  if (acceptKeyword('nand')) return NetKind.Nand;
  if (acceptKeyword('and')) return NetKind.And;
  if (acceptKeyword('not')) return NetKind.Not;
  if (acceptKeyword('or')) return NetKind.Or;
  if (acceptKeyword('nor')) return NetKind.Nor;
  if (acceptKeyword('xor')) return NetKind.Xor;
  if (acceptKeyword('xnor')) return NetKind.Xnor;
  if (acceptKeyword('buff') || acceptKeyword('buf')) return NetKind.Buffer;
  insist(acceptKeyword('dff'));
  return NetKind.FlipFlop;
}

function drive(number: u32, kind: NetKind): Net {
  const net = Net.at(number);
  insist(net.kind == NetKind.Undriven);
  net.kind = kind;
  net.firstPin = net.endPin = pinCount;
  return net;
}

function readGate(): void {
  const output = readNet();
  insist(accept('='));
  const gate = drive(output, readKind());
  do pins[pinCount++] = readNet();
  while (gate.kind >= NetKind.And && gate.kind <= NetKind.Xnor && accept(','));
  // A flip-flop keeps no pin. The one that it has just read goes to its capture gate.
  if (gate.kind == NetKind.FlipFlop) flops[flopCount++] = output;
  else gate.endPin = pinCount;
}

function readStatement(): void {
  if (acceptKeyword('input')) {
    inputs[inputCount] = readNet();
    drive(inputs[inputCount++], NetKind.Input);
  } else if (acceptKeyword('output')) {
    const net = readNet();
    if (!Net.at(net).isOutput) outputs[outputCount++] = net;
    Net.at(net).isOutput = true;
  } else {
    readGate();
  }
  insist(accept(')') && acceptLineEnd());
}

/** A capture gate bears the name of its flip-flop or port. */
function addCapture(namesake: Net, pin: u32): void {
  captures[captureCount] = addNet(namesake.name, namesake.nameLength);
  const gate = drive(captures[captureCount++], NetKind.Capture);
  gate.firstPin = pin;
  gate.endPin = pin + 1;
}

/** Every net has a line that drives it, and every pin a line or a comma of its own, which bounds all the lists. */
export function readStatements(text: usize, end: usize, seed: u32, mostNets: u32, mostPins: u32): void {
  const lines = countOf(NEWLINE, text, end);
  const room = lines + countOf(','.charCodeAt(0) as u8, text, end);
  insist(lines < mostNets && room < mostPins);
  reserveNets(lines + 1);
  inputs = List.of(lines);
  flops = List.of(lines);
  outputs = List.of(lines);
  captures = List.of(lines);
  pins = List.of(room);
  beginScan(text, seed, lines + 1);
  while (at < end) if (!acceptLineEnd()) readStatement();

  for (let flop: u32 = 0; flop < flopCount; flop++) addCapture(Net.at(flops[flop]), Net.at(flops[flop]).firstPin);
  for (let output: u32 = 0; output < outputCount; output++) {
    pins[pinCount] = outputs[output];
    addCapture(Net.at(outputs[output]), pinCount++);
  }
  insist(captureCount > 0);
}
