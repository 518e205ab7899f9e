// 2160 scan cells and no logic, counting the wrapper cells of d and q.
module cells2160(input clk, input d, output q);
  reg [2157:0] r;
  always @(posedge clk) r <= {r[2156:0], d};
  assign q = r[2157];
endmodule
