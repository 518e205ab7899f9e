// Finds the crankshaft's angle on a toothed wheel. A gap half as long again as the last marks tooth 0.
module crank (
    input clk,
    input reset,
    input tick,
    input sensor,
    output reg [5:0] tooth,
    output reg [11:0] period
);
  wire rose;
  wire [11:0] count;
  period_meter meter (.*);

  wire [12:0] gap_limit = period + (period >> 1);

  always @(posedge clk)
    if (rose) begin
      period <= count;
      tooth  <= count > gap_limit ? 0 : tooth + 1;
    end
endmodule
