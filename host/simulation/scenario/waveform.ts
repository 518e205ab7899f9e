/** A signal of a waveform, and its width in bits. Text has no width. */
export interface VcdSignal {
  readonly name: string;
  readonly bits?: number;
}

type Value = string | number | bigint | undefined;

/** Writes a value change dump (VCD) with nanosecond steps. Text signals use the `string` type that viewers add to the format. */
export class VcdWriter<Name extends string> {
  private readonly signals = new Map<Name, { code: string; isText: boolean; value: Value }>();
  private written = 0;
  private now = 0;

  constructor(
    private readonly write: (text: string) => void,
    scope: string,
    signals: readonly (VcdSignal & { readonly name: Name })[],
  ) {
    const declarations = signals.map(({ name, bits }, index) => {
      const code = String.fromCharCode('a'.charCodeAt(0) + index);
      this.signals.set(name, { code, isText: bits === undefined, value: undefined });
      return `$var ${bits === undefined ? 'string 1' : `reg ${bits}`} ${code} ${name} $end\n`;
    });
    const unknowns = [...this.signals.values()].map(({ code, isText }) => `${isText ? 'snone' : 'bx'} ${code}\n`);
    write(
      `$timescale 1ns $end\n$scope module ${scope} $end\n${declarations.join('')}$upscope $end\n$enddefinitions $end\n`,
    );
    write(`#0\n$dumpvars\n${unknowns.join('')}$end\n`);
  }

  /** Time always moves on by at least a step, so that what takes no time can still be seen. */
  advanceTo(nanoseconds: number): void {
    this.now = Math.max(Math.round(nanoseconds), this.now + 1);
  }

  /** Without a value, the signal is unknown. */
  set(name: Name, value?: Value): void {
    const signal = this.signals.get(name);
    if (!signal || signal.value === value) return;
    signal.value = value;
    const stamp = this.now > this.written ? `#${this.now}\n` : '';
    this.written = this.now;
    this.write(`${stamp}${signal.isText ? `s${String(value)}` : `b${value?.toString(2) ?? 'x'}`} ${signal.code}\n`);
  }
}
