import type { Command } from 'commander';

interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded, so none pays for the libraries of another. */
  readonly load: () => Promise<{ define: (command: Command) => void }>;
}

export const COMMANDS: Record<string, CommandEntry> = {
  init: { summary: 'write a small project to start from', load: () => import('../commands/init.js') },
  run: { summary: "live through a unit's scenario", load: () => import('../commands/run.js') },
  plan: { summary: "design a circuit's self-test", load: () => import('../commands/plan.js') },
  grade: { summary: 'measure fault coverage', load: () => import('../commands/grade.js') },
  tune: { summary: 'design a test within budgets, or tune one', load: () => import('../commands/tune.js') },
  export: { summary: 'write the self-test as Verilog, with a C header', load: () => import('../commands/export.js') },
  dictionary: { summary: 'size a dictionary of delay faults', load: () => import('../commands/dictionary.js') },
  selftest: { summary: 'simulate a unit and save its fail memory', load: () => import('../commands/selftest.js') },
  ecu: { summary: 'simulate a unit on a serial line, TCP, DoIP or CAN', load: () => import('../commands/ecu.js') },
  campaign: {
    summary: 'measure diagnostic accuracy on many injected defects',
    load: () => import('../commands/campaign.js'),
  },
  check: { summary: 'read and diagnose a unit, and file the visit', load: () => import('../commands/check.js') },
  serve: { summary: "serve the workshop's page", load: () => import('../commands/serve.js') },
  pull: { summary: "read a unit's fail memory into a dump", load: () => import('../commands/pull.js') },
  import: { summary: 'make a dump from a log of signatures', load: () => import('../commands/import.js') },
  diagnose: { summary: 'locate the defects in a dump', load: () => import('../commands/diagnose.js') },
  fleet: { summary: 'find the systematic defects in many dumps', load: () => import('../commands/fleet.js') },
  worker: { summary: "diagnose a fleet's dumps from a queue", load: () => import('../commands/worker.js') },
  clear: { summary: "clear a unit's fail memory, once it is saved", load: () => import('../commands/clear.js') },
  test: { summary: 'have a unit run its self-test now', load: () => import('../commands/test.js') },
  status: { summary: 'ask which unit is on a port', load: () => import('../commands/status.js') },
  watch: { summary: "follow a running unit's events", load: () => import('../commands/watch.js') },
  ports: { summary: 'list the serial devices', load: () => import('../commands/ports.js') },
  show: { summary: 'print a plan or a dump', load: () => import('../commands/show.js') },
};
