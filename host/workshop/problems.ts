import { Reason } from '../../proto/messages.js';
import { NO_FREE_SOCKET } from '../link/doip-tester.js';
import { UnitChangedError } from '../link/hello.js';
import { PORT_IN_USE } from '../link/line.js';
import { LinkError } from '../link/link-error.js';
import { RefusedError } from '../link/refused-error.js';
import { SilenceError } from '../link/transport.js';
import type { Problem } from './task.js';

/** A problem that already has its words. */
export class ProblemError extends Error {
  constructor(readonly problem: Problem) {
    super(problem.title);
  }
}

const BUSY: Problem = {
  title: 'The unit is busy',
  advice: 'Another tester is using it. Wait until that has finished, and try again.',
  wayOn: 'retry',
};

function refusalProblem({ code, waitMs }: RefusedError): Problem | undefined {
  const wait = waitMs > 0 ? ` It takes no other key for ${Math.ceil(waitMs / 1000)} s.` : '';
  const problems: Partial<Record<Reason, Problem>> = {
    [Reason.LOCKED]: {
      title: 'This unit needs its key',
      advice: "Anyone may read it, but testing and clearing need the key from the unit's maker.",
      wayOn: 'key',
    },
    [Reason.WRONG_KEY]: {
      title: 'Wrong key',
      advice: `The unit refused the key, and nothing on it has changed.${wait}`,
      wayOn: 'key',
    },
    [Reason.DELAYED]: { title: 'Too many wrong keys', advice: `The unit is protecting itself.${wait}`, wayOn: 'key' },
    [Reason.BUSY]: BUSY,
  };
  return problems[code];
}

function linkProblem(error: LinkError): Problem {
  const detail = error.message;
  if (error instanceof UnitChangedError)
    return { title: 'The unit was exchanged', advice: 'Check what is connected, and read it.', detail, wayOn: 'read' };
  if (error.reason === NO_FREE_SOCKET) return { ...BUSY, detail };
  if (error.reason === PORT_IN_USE)
    return {
      title: 'The port is busy',
      advice: 'Close the other program that has it open, and try again.',
      detail,
      wayOn: 'port',
    };
  return {
    title: error instanceof SilenceError ? 'The unit does not answer' : 'The unit cannot be reached',
    advice: 'Check that the cable is plugged in, that the unit has power, and that this is the right port.',
    detail,
    wayOn: 'port',
  };
}

/** Puts any failure of a task into a technician's words. */
export function problemOf(error: unknown): Problem {
  if (error instanceof ProblemError) return error.problem;
  const other: Problem = {
    title: 'That did not work',
    advice: 'What was saved before is safe.',
    detail: (error as Error).message,
    wayOn: 'retry',
  };
  if (error instanceof RefusedError) return refusalProblem(error) ?? other;
  return error instanceof LinkError ? linkProblem(error) : other;
}
