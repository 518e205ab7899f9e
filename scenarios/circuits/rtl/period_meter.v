// Counts the ticks between a sensor's rising edges.
module period_meter (
    input clk,
    input reset,
    input tick,
    input sensor,
    output rose,
    output reg [11:0] count
);
  reg [1:0] history;
  assign rose = history == 2'b01;

  always @(posedge clk) begin
    history <= {history[0], sensor};
    if (reset || rose) count <= 0;
    else count <= count + tick;
  end
endmodule
