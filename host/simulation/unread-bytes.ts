import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { hex } from '../../proto/vehicle/uds.js';

/** Linux lists this computer's TCP connections here, each with the bytes that wait in its queues. */
const TABLES = ['/proc/net/tcp', '/proc/net/tcp6'];

function tableIn(file: string): string {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}

/**
 * Whether bytes that were sent on `socket` have yet to be read by the program at its other end. That can be known only of
 * a program on this computer, and only on Linux. Of any other, the answer is no.
 */
export function hasUnreadBytes({ localPort = 0, remotePort = 0, writableLength }: Socket): boolean {
  // The other end's row has its own address, ours, its state, and the bytes that it has to send and to read.
  const row = new RegExp(`:${hex(remotePort, 4)} \\w+:${hex(localPort, 4)} 01 \\w+:(\\w+)`);
  for (const file of TABLES) {
    const unread = row.exec(tableIn(file))?.[1];
    if (unread !== undefined) return writableLength > 0 || parseInt(unread, 16) > 0;
  }
  return false;
}
