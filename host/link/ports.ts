import { existsSync, readdirSync } from 'node:fs';
import type { Binding, Port } from './line.js';
import { parsePort } from './port-address.js';
import { tcpBinding } from './tcp.js';
import { bytesASecondOnCan, canChannel } from './can-tester.js';
import { doipChannel } from './doip-tester.js';
import { UdsTunnel } from './uds-tunnel.js';

export interface SerialDevice {
  readonly path: string;
  readonly manufacturer?: string;
  readonly serialNumber?: string;
}

/** The native driver is loaded only when a serial device is wanted. */
async function serialBinding(): Promise<Binding> {
  return (await import('@serialport/bindings-cpp')).autoDetect();
}

/** The serial device or TCP connection under the port that `path` names, whatever protocol it carries. */
export async function carrierAt(path: string, baudRate: number): Promise<Port> {
  const { carrier } = parsePort(path);
  if (typeof carrier !== 'string') return { path, baudRate, binding: tcpBinding(carrier) };
  return { path, device: carrier, baudRate, binding: await serialBinding() };
}

/** The port that `path` names, as a host uses it. */
export async function portAt(path: string, baudRate: number): Promise<Port> {
  const [address, port] = [parsePort(path), await carrierAt(path, baudRate)];
  switch (address.protocol) {
    case 'link':
      return port;
    case 'doip':
      return { ...port, tunnel: async (open) => new UdsTunnel(path, await doipChannel(path, open, address)) };
    case 'slcan':
      return {
        ...port,
        tunnel: async (open) => new UdsTunnel(path, canChannel(port, await open(), address)),
        bytesASecond: bytesASecondOnCan(baudRate, address),
      };
  }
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
