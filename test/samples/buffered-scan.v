// Six scan flip-flops in one chain. Their scan enable comes through buffers and inverters, and their clock through a gate.
module buffered (clk, se, si, run, a, y, so);
  input clk, se, si, run, a;
  output y, so;
  wire se_n, se_low, se_high, gated, late, q0, q1, q2, q3, q4;
  INV_X1 se_root (.A(se), .ZN(se_n));
  INV_X1 se_left (.A(se_n), .ZN(se_low));
  INV_X1 se_right (.A(se_n), .ZN(se_high));
  CLKGATETST_X1 gate (.CK(clk), .E(run), .SE(se), .GCK(gated));
  BUF_X1 spread (.A(gated), .Z(late));
  SDFF_X1 r0 (.D(a ^ q4), .SI(si), .SE(se_low), .CK(clk), .Q(q0));
  SDFF_X1 r1 (.D(~q1), .SI(q0), .SE(se_low), .CK(clk), .Q(q1));
  SDFF_X1 r2 (.D(q0 ^ q1), .SI(q1), .SE(se_high), .CK(gated), .Q(q2));
  SDFF_X1 r3 (.D(q2 | a), .SI(q2), .SE(se_high), .CK(late), .Q(q3));
  SDFF_X1 r4 (.D(q3 ^ so), .SI(q3), .SE(se_high), .CK(late), .Q(q4));
  SDFF_X1 r5 (.D(q0 & q2), .SI(q4), .SE(se), .CK(late), .Q(so));
  assign y = q0 ^ q1 ^ q2 ^ q3 ^ q4 ^ so;
endmodule
