// A two-bit counter with a gated clock and one inverting scan chain: si, low, high, so.
`timescale 1ns / 1ps
module bit_cell (input clk, rn, se, si, d, output q, qn);
  SDFFR_X1 r (.D(d), .SI(si), .SE(se), .CK(clk), .RN(rn), .Q(q), .QN(qn));
endmodule

module counter (clk, rn, se, si, run, count, so);
  input clk, rn, se, si, run;
  output [1:0] count;
  output so;
  wire gated, low_n;
  CLKGATETST_X1 gate (.CK(clk), .E(run), .SE(se), .GCK(gated));
  bit_cell low (gated, rn, se, si, low_n, count[0], low_n);
  bit_cell high (gated, rn, se, low_n, ^count[1:0], count[1], );
  assign so = se ? count[1] : 1'b0;
endmodule
