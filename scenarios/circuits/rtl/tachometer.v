// Turns the tooth period into engine speed: 2^20 / period by long division, one bit a clock.
module tachometer (
    input clk,
    input [11:0] tooth_period,
    output reg [15:0] engine_speed
);
  reg [3:0] step;
  reg [11:0] divisor, remainder;
  reg [14:0] quotient;
  wire [13:0] difference = {remainder, 1'b0} - divisor;
  wire fits = !difference[13];

  always @(posedge clk) begin
    step <= step + 1;
    quotient <= {quotient[13:0], fits};
    if (step == 15) {engine_speed, divisor, remainder} <= {quotient, fits, tooth_period, 12'd16};
    else remainder <= fits ? difference[11:0] : {remainder[10:0], 1'b0};
  end
endmodule
