/** ReadDataByIdentifier. A response gives no lengths, so each value has a fixed one. */
import type { Reply } from '../../../proto/messages.js';
import type { UnitIdentity } from '../../../proto/unit-memory.js';
import { bytesOf, ResponseCode, unsigned } from '../../../proto/vehicle/uds.js';
import { refuse } from './negative-response.js';

export interface UnitData {
  readonly session: number;
  readonly identity: UnitIdentity;
  readonly status: NonNullable<Reply['status']>;
}

const MAX_IDENTIFIERS = 16;

/** Cut to so many bytes, or filled up with spaces. */
function text(value: string, length: number): Buffer {
  const bytes = Buffer.alloc(length, ' ');
  bytes.write(value);
  return bytes;
}

function statusBytes({ revision, keyCycle, records, capacity, overflowCount, locked }: UnitData['status']): Buffer {
  const counts = [revision, keyCycle, records, capacity, overflowCount];
  return bytesOf(...counts.map((count) => unsigned(count ?? 0, 4)), Number(locked));
}

const VALUES: Partial<Record<number, (unit: UnitData) => Buffer>> = {
  0xf186: ({ session }) => bytesOf(session),
  0xf18c: ({ identity }) => text(identity.unit, 32),
  0xf195: ({ identity }) => text(identity.firmware, 16),
  0xf197: () => text('bisd', 16),
  0xfd00: ({ identity }) => text(identity.planFingerprint, 16),
  0xfd01: ({ status }) => statusBytes(status),
};

/** Unknown identifiers are left out, as long as one is known. */
export function readIdentifiers(identifiers: Buffer, unit: UnitData): Buffer {
  const count = identifiers.length / 2;
  if (!Number.isInteger(count) || count < 1 || count > MAX_IDENTIFIERS) refuse(ResponseCode.incorrectMessageLength);
  const parts = Array.from({ length: count }, (_, index) => identifiers.readUInt16BE(2 * index)).flatMap(
    (identifier) => {
      const value = VALUES[identifier]?.(unit);
      return value ? [unsigned(identifier, 2), value] : [];
    },
  );
  return parts.length > 0 ? bytesOf(...parts) : refuse(ResponseCode.requestOutOfRange);
}
