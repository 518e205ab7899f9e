// Pieces of Verilog text.

/** Those of Verilog and of SystemVerilog, since tools read a `.v` file as either. */
const KEYWORDS = new Set(
  `accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
  binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
  constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
  else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
  endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
  export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global highz0
  highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside
  instance int integer interconnect interface intersect join join_any join_none large let liblist library local
  localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime nmos nor
  noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority program
  property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase
  randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1
  s_always s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small
  soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on
  sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand
  trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored virtual void
  wait wait_order wand weak weak0 weak1 while wildcard wire with within wone wor wreal xnor xor`.split(/\s+/),
);

const LINE_LENGTH = 120;

/** A user's text without what even an escaped name cannot hold, and without what a preprocessor or a comment would act on. */
export const harmless = (text: string): string =>
  text.replace(/[^!-~]|[`"\\]|(?<=\/)[/*]|(?<=\*)\/|(?<=\?)\?/g, '_') || '_';

/** Gives out the identifiers of one module. A name stays as it is unless it is taken, or cannot be written. */
export class Identifiers {
  private readonly taken: Set<string>;
  private readonly kept: Set<string>;

  /** `own` are the user's names. None of them goes to something that only comes to it by being changed. */
  constructor(reserved: readonly string[], own: readonly string[]) {
    this.taken = new Set(reserved);
    this.kept = new Set(own);
  }

  add(wanted: string): string {
    let name = harmless(wanted);
    while (this.taken.has(name) || (name !== wanted && this.kept.has(name))) name += '_';
    this.taken.add(name);
    return /^[a-z_][\w$]*$/i.test(name) && !KEYWORDS.has(name) ? name : `\\${name} `;
  }
}

export const sized = (width: number, value: bigint): string =>
  `${width}'h${value.toString(16).padStart(Math.ceil(width / 4), '0')}`;

/** Items between commas, on as few lines as hold them. */
export function wrapped(items: readonly string[], indent: string): string {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + item.length + 4 <= LINE_LENGTH)
      lines[lines.length - 1] = `${last}, ${item}`;
    else lines.push(indent + item);
  }
  return lines.join(',\n');
}

/** A module under its comment. An empty line of `body` stays, to part its paragraphs. */
export const moduleText = (
  comment: readonly string[],
  name: string,
  ports: readonly string[],
  body: readonly string[],
): string =>
  [
    ...comment.map((line) => `// ${line}`),
    `module ${name} (`,
    ports.map((port) => `  ${port}`).join(',\n'),
    ');',
    ...body.map((line) => line && `  ${line}`),
    'endmodule',
    '',
  ].join('\n');
