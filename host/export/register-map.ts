// The one register map, from which the Verilog, the C header and the JSON are all written.

export interface Register {
  readonly name: string;
  readonly access: 'r' | 'w' | 'rw';
  readonly description: string;
  /** The names of its bits, from bit 0 on. */
  readonly bits?: Readonly<Record<string, string>>;
  /** Whether it may hold more than 32 bits, of which WORD chooses. */
  readonly isWide?: boolean;
}

/** A register's address is its place in this list. */
export const REGISTERS: readonly Register[] = [
  {
    name: 'COMMAND',
    access: 'w',
    description: 'Starts the work whose bits are set',
    bits: {
      CLEAR: 'Empty the fail memory, and go back to session 0',
      RUN: 'Flush the chains, and then run the test from SESSION on',
      FLUSH: 'Only flush the chains',
      WHOLE_TEST: 'With RUN: go on after a failure, whatever the policy',
    },
  },
  {
    name: 'STATUS',
    access: 'r',
    description: 'The test has passed if COMPLETED is set, and neither FAILED nor CHAIN_FAILED is',
    bits: {
      BUSY: 'A command is running, and writes are ignored',
      COMPLETED: 'The last session has run',
      STOPPED: 'The test ended early, after a failure',
      SUSPENDED: 'The budget is spent, and RUN goes on from here',
      FAILED: 'A session never passed',
      RETRIED: 'A session passed on a retry',
      CHAIN_FAILED: 'A chain failed the latest flush',
    },
  },
  { name: 'BUDGET', access: 'rw', description: 'The cycles that RUN may take after its flush, or 0 for any number' },
  { name: 'CYCLES', access: 'r', description: 'The cycles that the latest RUN took after its flush' },
  { name: 'INDEX', access: 'rw', description: 'Chooses a session, a record, a signature or a chain' },
  { name: 'WORD', access: 'rw', description: 'Chooses 32 bits of a wide register, from the lowest on' },
  { name: 'PLAN', access: 'r', isWide: true, description: "The plan's fingerprint" },
  {
    name: 'SESSION',
    access: 'rw',
    description: 'The next session. With the next two, it resumes a test after a power-off',
  },
  { name: 'SESSION_SEED', access: 'rw', isWide: true, description: "The PRPG's state at the start of that session" },
  { name: 'SESSION_START', access: 'rw', isWide: true, description: "The MISR's state there, if the MISR is carried" },
  { name: 'OUTCOME', access: 'r', description: 'How session INDEX ended' },
  { name: 'SUMMED', access: 'r', description: '1 if session INDEX is in an overflow signature' },
  { name: 'RECORDS', access: 'r', description: 'The number of fail records' },
  { name: 'RECORD_SESSION', access: 'r', description: 'The session of record INDEX' },
  { name: 'RECORD_CLASS', access: 'r', description: 'Its class, as far as this test shows it' },
  { name: 'RECORD_OCCURRENCES', access: 'r', description: 'The runs that gave its signature' },
  { name: 'RECORD_SIGNATURE', access: 'r', isWide: true, description: 'Its wrong signature' },
  {
    name: 'RECORD_START',
    access: 'r',
    isWide: true,
    description: "The MISR's state before it, if the MISR is carried",
  },
  { name: 'OVERFLOWS', access: 'r', description: 'The wrong signatures that found no room' },
  { name: 'OVERFLOW_SIGNATURE', access: 'r', isWide: true, description: 'Overflow signature INDEX' },
  { name: 'WINDOW_SESSIONS', access: 'r', description: 'The number of sessions that the window runs in turn' },
  { name: 'WINDOW_SESSION', access: 'r', description: 'Session INDEX of those' },
  { name: 'WINDOW_SIGNATURES', access: 'r', description: 'The number of signatures in the window' },
  { name: 'WINDOW_SIGNATURE', access: 'r', isWide: true, description: 'Signature INDEX of those' },
  { name: 'CHAIN_FAILED', access: 'r', description: '1 if chain INDEX failed the latest flush' },
  {
    name: 'FLUSH_RESPONSE',
    access: 'r',
    isWide: true,
    description: 'What came out of the chain that INDEX named during that flush',
  },
];

/** The values of OUTCOME and of RECORD_CLASS. */
export const CODES = {
  OUTCOME_NOT_RECORDED: 0,
  OUTCOME_PASSED: 1,
  OUTCOME_RETRIED: 2,
  OUTCOME_FAILED: 3,
  CLASS_TRANSIENT: 0,
  CLASS_INTERMITTENT: 1,
  CLASS_PERMANENT: 2,
} as const;

/** Each bit of a register, with its full name. */
export const bitsOf = ({ name, bits = {} }: Register): { name: string; bit: number; description: string }[] =>
  Object.entries(bits).map(([own, description], bit) => ({ name: `${name}_${own}`, bit, description }));
