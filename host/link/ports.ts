import { existsSync, readdirSync } from 'node:fs';
import type { Binding, Port } from './line.js';
import { tcpAddress, tcpBinding } from './tcp.js';

export interface SerialDevice {
  readonly path: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
}

/** The native driver is loaded only when a serial device is wanted. */
async function serialBinding(): Promise<Binding> {
  return (await import('@serialport/bindings-cpp')).autoDetect();
}

/** `path` is a serial device or `tcp://HOST:PORT`. */
export async function portAt(path: string, baudRate: number): Promise<Port> {
  const address = tcpAddress(path);
  return { path, baudRate, binding: address ? tcpBinding(address) : await serialBinding() };
}

function devicesByName(): SerialDevice[] {
  const names = existsSync('/dev') ? readdirSync('/dev') : [];
  return names
    .filter((name) => /^(tty(USB|ACM|AMA|S)|rfcomm)\d+$/.test(name))
    .map((name) => ({ path: `/dev/${name}` }));
}

export async function listSerialDevices(): Promise<SerialDevice[]> {
  const binding = await serialBinding();
  try {
    return (await binding.list()).map(({ path, manufacturer, serialNumber }) => ({ path, manufacturer, serialNumber }));
  } catch {
    // On Linux the driver asks udevadm, which containers and small systems lack.
    return devicesByName();
  }
}
