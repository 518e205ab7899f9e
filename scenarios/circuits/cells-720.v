// 720 scan cells and no logic, counting the wrapper cells of d and q.
module cells720(input clk, input d, output q);
  reg [717:0] r;
  always @(posedge clk) r <= {r[716:0], d};
  assign q = r[717];
endmodule
