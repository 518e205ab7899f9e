// Each kind of statement that Verilog writers use.
`define WIDTH 4
module rom (input [1:0] addr, output data);
endmodule

module part (.pair({p, q}), y);
  input p, q;
  output y;
  (* keep *) FA_X1 \add/0  (.A(p), .B(q), .CI(1'b1), .S(s), .CO(c));
  xor #1 (y, s, c);
endmodule

module top #(parameter LOW = 0) (input clk, rst, en, input [`WIDTH-1:LOW] a, inout pad, output [2:0] y);
  reg [1:0] r = 2'h0;
  reg held;
  supply0 gnd;
`ifdef POWER
  wire unused;
`endif
  part u[1:0] (a, y[1:0]);
  rom boot (.addr(r), .data(word));
  bufif1 (pad, word, en);
  assign {y[2], spare} = {8'h96 >> {pad, held, a[0]}, gnd};
  always @* if (!clk) held = en ? &a : 1'bx;
  always @(posedge clk, negedge rst)
    if (!rst) r <= 2'b01;
    else begin
      if (held) r <= {2{a[1]}} ^ y[1:0];
    end
endmodule
