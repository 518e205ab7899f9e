import { RoutingResult } from '../../../proto/vehicle/doip.js';

export const MAX_TESTERS = 8;

export interface RoutedSocket {
  /** Asks the tester whether it is still there. If it is not, the socket has left the table when this settles. */
  checkAlive(): Promise<void>;
}

/** Which tester is active on which socket. */
export class RoutingTable {
  private readonly sockets = new Map<number, RoutedSocket>();

  get size(): number {
    return this.sockets.size;
  }

  /** A tester that has vanished must not keep the next one out, so those in the way are asked whether they live. */
  async makeRoomFor(tester: number): Promise<void> {
    const holder = this.sockets.get(tester);
    const inTheWay = holder ? [holder] : this.size < MAX_TESTERS ? [] : [...this.sockets.values()];
    await Promise.all(inTheWay.map((socket) => socket.checkAlive()));
  }

  /** Gives the result of the routing activation. */
  add(tester: number, socket: RoutedSocket): number {
    if (this.sockets.has(tester)) return RoutingResult.testerActiveElsewhere;
    if (this.size >= MAX_TESTERS) return RoutingResult.noFreeSocket;
    this.sockets.set(tester, socket);
    return RoutingResult.activated;
  }

  remove(socket: RoutedSocket): void {
    for (const [tester, own] of this.sockets) if (own === socket) this.sockets.delete(tester);
  }
}
