import type { Subscriber, Subscription } from 'rxjs';
import type { Reply } from '../../../proto/messages.js';
import type { TestResult } from '../../../proto/unit-memory.js';
import {
  bytesOf,
  NEGATIVE_RESPONSE,
  POSITIVE_OFFSET,
  ResponseCode,
  Routine,
  RoutineControl,
  Service,
  unsigned,
} from '../../../proto/vehicle/uds.js';
import { summaryFromWire } from '../../../proto/wire-values.js';
import type { LinkServer } from '../link/link-server.js';
import { readIdentifiers } from './data-identifiers.js';
import { DTC_REPORTS } from './dtc-reports.js';
import { LinkTranslator } from './link-translator.js';
import { NegativeResponse, refuse, requireLength } from './negative-response.js';
import { troubleCodesOf } from './trouble-codes.js';
import { TunnelRoutine } from './tunnel-routine.js';

const Session = { default: 0x01, extended: 0x03 } as const;
const RESET_TYPES = [0x01, 0x03];
const SecurityAccess = { requestSeed: 0x01, sendKey: 0x02 } as const;
const SEED_BYTES = 16;
const KEY_BYTES = 32;
const ALL_GROUPS = 0xffffff;

/** The times for a response, and for one after "response pending", and the silence that ends the extended session. */
const P2_MS = 300;
const P2_STAR_MS = 5000;
const S3_MS = 5000;

/** In a sub-function, this asks for no positive response. */
const SUPPRESS_BIT = 0x80;

/** A request to all units gets none of these from a unit that it does not concern. */
const NOT_CONCERNED: readonly ResponseCode[] = [
  ResponseCode.serviceNotSupported,
  ResponseCode.subFunctionNotSupported,
  ResponseCode.requestOutOfRange,
  ResponseCode.serviceNotSupportedInActiveSession,
];

const TEST_STATES: Record<TestResult | 'running', number> = { passed: 0, running: 1, failed: 2, incomplete: 3 };

const NO_DATA = Buffer.alloc(0);

/** Gives what follows the service in the positive response, or nothing if that is suppressed. */
type Handler = (data: Buffer) => Buffer | undefined;

/** The response repeats the sub-function, and goes on with what `handle` gives. */
const withSubFunction =
  (handle: (subFunction: number, data: Buffer) => Buffer): Handler =>
  (request) => {
    if (request.length === 0) refuse(ResponseCode.incorrectMessageLength);
    const subFunction = request[0] & ~SUPPRESS_BIT;
    const response = bytesOf(subFunction, handle(subFunction, request.subarray(1)));
    return request[0] & SUPPRESS_BIT ? undefined : response;
  };

/** For a sub-function that takes no data. */
function requireOneOf(known: readonly number[], subFunction: number, data: Buffer): void {
  if (!known.includes(subFunction)) refuse(ResponseCode.subFunctionNotSupported);
  requireLength(data, 0);
}

/** One tester's UDS front end, on either transport. It answers at once, and leaves each decision to the link statechart. */
export class UdsServer {
  private readonly link: LinkTranslator;
  private readonly tunnel: TunnelRoutine;
  private session: number = Session.default;
  private sessionTimer?: Subscription;
  private awaitsKey = false;
  /** The memory as it was when this tester last read the trouble codes. Only that may be cleared. */
  private lastRead?: Reply['snapshot'];

  private readonly handlers: Partial<Record<number, Handler>> = {
    [Service.diagnosticSessionControl]: withSubFunction((session, data) => this.controlSession(session, data)),
    [Service.ecuReset]: withSubFunction((type, data) => this.reset(type, data)),
    [Service.clearDiagnosticInformation]: (group) => this.clear(group),
    [Service.readDtcInformation]: withSubFunction((report, data) => this.readTroubleCodes(report, data)),
    [Service.readDataByIdentifier]: (identifiers) => this.readData(identifiers),
    [Service.securityAccess]: withSubFunction((step, key) => this.grantAccess(step, key)),
    [Service.routineControl]: withSubFunction((control, data) => this.controlRoutine(control, data)),
    [Service.testerPresent]: withSubFunction((zero, data) => (requireOneOf([0], zero, data), NO_DATA)),
  };

  /** It serves until `owner` is unsubscribed. */
  constructor(
    private readonly server: LinkServer,
    owner: Subscriber<never>,
  ) {
    this.link = new LinkTranslator(server, owner);
    this.tunnel = new TunnelRoutine(server, owner);
    owner.add(() => this.sessionTimer?.unsubscribe());
  }

  /** The response to a request of at least one byte, unless it is suppressed. A functional request is one to all units. */
  respond(request: Buffer, isFunctional = false): Buffer | undefined {
    const [service] = request;
    try {
      const handle = this.handlers[service] ?? refuse(ResponseCode.serviceNotSupported);
      const response = handle(request.subarray(1));
      return response && bytesOf(service + POSITIVE_OFFSET, response);
    } catch (error) {
      if (!(error instanceof NegativeResponse)) throw error;
      return isFunctional && NOT_CONCERNED.includes(error.code)
        ? undefined
        : bytesOf(NEGATIVE_RESPONSE, service, error.code);
    } finally {
      this.sessionTimer?.unsubscribe();
      if (this.session !== Session.default)
        this.sessionTimer = this.server.scheduler.schedule(() => this.enter(Session.default), S3_MS);
    }
  }

  private enter(session: number): void {
    this.session = session;
    this.awaitsKey = false;
    this.link.ask({ lock: {} });
  }

  private controlSession(session: number, data: Buffer): Buffer {
    requireOneOf(Object.values(Session), session, data);
    this.enter(session);
    return bytesOf(unsigned(P2_MS, 2), unsigned(P2_STAR_MS / 10, 2));
  }

  /** Only the diagnostic state starts afresh. The count of wrong keys stays, or a reset would escape the delay. */
  private reset(type: number, data: Buffer): Buffer {
    requireOneOf(RESET_TYPES, type, data);
    this.enter(Session.default);
    return NO_DATA;
  }

  private readData(identifiers: Buffer): Buffer {
    const { identity } = this.server.services;
    return readIdentifiers(identifiers, { session: this.session, identity, status: this.link.status() });
  }

  private readTroubleCodes(subFunction: number, data: Buffer): Buffer {
    const report = DTC_REPORTS[subFunction] ?? refuse(ResponseCode.subFunctionNotSupported);
    const response = report(data, troubleCodesOf(this.server.services.memory()));
    this.lastRead = this.link.ask({ snapshot: {} }).snapshot;
    return response;
  }

  private clear(group: Buffer): Buffer {
    requireLength(group, 3);
    if (group.readUIntBE(0, 3) !== ALL_GROUPS) refuse(ResponseCode.requestOutOfRange);
    // An empty snapshot matches no memory, so a tester that has read nothing is refused like one that read too early.
    this.link.ask({ clear: this.lastRead ?? {} });
    return NO_DATA;
  }

  private grantAccess(step: number, key: Buffer): Buffer {
    if (this.session === Session.default) refuse(ResponseCode.serviceNotSupportedInActiveSession);
    if (step === SecurityAccess.sendKey) return this.checkKey(key);
    requireOneOf([SecurityAccess.requestSeed], step, key);
    if (!this.link.status().locked) return Buffer.alloc(SEED_BYTES);
    const seed = this.link.ask({ challenge: {} }).challenge ?? NO_DATA;
    this.awaitsKey = true;
    return Buffer.from(seed);
  }

  private checkKey(key: Buffer): Buffer {
    requireLength(key, KEY_BYTES);
    if (!this.awaitsKey) refuse(ResponseCode.requestSequenceError);
    this.awaitsKey = false;
    this.link.ask({ unlock: key });
    return NO_DATA;
  }

  private controlRoutine(control: number, data: Buffer): Buffer {
    if (data.length < 2) refuse(ResponseCode.incorrectMessageLength);
    const [routine, option] = [data.readUInt16BE(0), data.subarray(2)];
    if (routine !== Routine.tunnel && routine !== Routine.selfTest) refuse(ResponseCode.requestOutOfRange);
    const status = routine === Routine.tunnel ? this.controlTunnel(control, option) : this.controlTest(control, option);
    return bytesOf(unsigned(routine, 2), status);
  }

  private controlTunnel(control: number, option: Buffer): Buffer {
    if (control === RoutineControl.start) return this.tunnel.start(option);
    requireOneOf([RoutineControl.requestResults], control, option);
    return this.tunnel.poll();
  }

  private controlTest(control: number, option: Buffer): Buffer {
    if (this.link.status().locked) refuse(ResponseCode.securityAccessDenied);
    requireOneOf(Object.values(RoutineControl), control, option);
    if (control === RoutineControl.start) {
      if (this.server.isTesting) refuse(ResponseCode.busyRepeatRequest);
      this.link.ask({ runTest: {} });
      return bytesOf(TEST_STATES.running);
    }
    const { tested } = this.link.askAfterTest();
    // A running test is the last entry of the history.
    const summary = tested ? summaryFromWire(tested) : this.server.services.memory().history.at(-1);
    const counts = [summary?.sessionCount, summary?.failed, summary?.retried].map((count) => unsigned(count ?? 0, 4));
    return bytesOf(TEST_STATES[tested && summary ? summary.result : 'running'], ...counts);
  }
}
