// What a self-test must put under its own control: a gated and a divided clock, a falling edge, asynchronous resets from
// a pin and from logic, and latches.
module clocking (input clk, rst_n, run, input [2:0] a, input [0:1] b, output [1:0] y, output z, \wire );
  reg enable, gated_q, half, slow_q, falling_q, set_q, latched;
  wire gated = clk & enable;
  wire derived = half & gated_q;
  always @* if (!clk) enable = run;
  always @(posedge gated or negedge rst_n) if (!rst_n) gated_q <= 0; else gated_q <= a[0] ^ falling_q;
  always @(posedge clk or negedge rst_n) if (!rst_n) half <= 0; else half <= !half;
  always @(posedge half) slow_q <= a[1] & b[0];
  always @(negedge clk) falling_q <= slow_q | b[1];
  always @(posedge clk or posedge derived) if (derived) set_q <= 1; else set_q <= a[2];
  always @* if (clk) latched = set_q ^ a[0];
  assign y = {gated_q & set_q, falling_q};
  assign z = latched | b[1];
  assign \wire = a[1];
endmodule
