import { PROTOCOL_VERSION, type Reply } from '../../proto/messages.js';
import type { UnitIdentity } from '../../proto/unit-memory.js';
import { identityFromWire } from '../../proto/wire-values.js';
import { LinkError } from './link-error.js';

/** What a unit says of itself. */
export interface Hello {
  readonly identity: UnitIdentity;
  /** In hexadecimal. It tells apart units of the same name, and is empty if the unit has none. */
  readonly deviceId: string;
  /** New after each reset. Older firmware has none. */
  readonly bootId?: number;
}

/** The unit on the line is not the one with which the conversation began. */
export class UnitChangedError extends LinkError {
  constructor(port: string, change: string) {
    super(port, `${change}. Check what is connected, and start again.`);
  }
}

/** Throws a LinkError if the unit speaks another protocol. */
export function helloFromWire(port: string, hello: NonNullable<Reply['hello']>): Hello {
  const version = hello.protocolVersion ?? 0;
  if (version !== PROTOCOL_VERSION) {
    const advice = version > PROTOCOL_VERSION ? ' Use a newer bisd.' : '';
    throw new LinkError(port, `the unit speaks protocol ${version}, and this bisd ${PROTOCOL_VERSION}.${advice}`);
  }
  return {
    identity: identityFromWire(hello.identity),
    deviceId: Buffer.from(hello.deviceId ?? []).toString('hex'),
    bootId: hello.bootId || undefined,
  };
}

/** Says in words what has changed. A unit that has only been reset is still the same. */
export function changeBetween(before: Hello, after: Hello): string | undefined {
  const [was, now] = [before.identity, after.identity];
  if (now.unit !== was.unit) return `this is unit ${now.unit}, which has taken the place of unit ${was.unit}`;
  if (now.planFingerprint !== was.planFingerprint)
    return `unit ${was.unit} now has plan ${now.planFingerprint} in place of ${was.planFingerprint}`;
  if (now.firmware !== was.firmware)
    return `unit ${was.unit} now has firmware ${now.firmware} in place of ${was.firmware}`;
  if (after.deviceId !== before.deviceId || Boolean(after.bootId) !== Boolean(before.bootId))
    return `another unit that is also named ${was.unit} has taken the place of the first`;
  return undefined;
}

/** Firmware without a boot id cannot show whether it was reset. */
export function interruptedTest(port: string, { identity, bootId }: Hello): LinkError {
  const cause = bootId ? 'was reset' : 'lost contact, and may have been reset or replaced,';
  return new LinkError(port, `unit ${identity.unit} ${cause} during the test, which has no result. Test it again.`);
}
