// A proportional-integral controller that steers the throttle plate to the pedal's position.
module throttle (
    input clk,
    input reset,
    input sample,
    input [9:0] wanted, measured,
    input [7:0] gain,
    output reg [9:0] duty
);
  reg signed [10:0] error;
  reg signed [13:0] integral;
  wire signed [11:0] proportional;
  gain_stage amplifier (.*);

  wire signed [14:0] accumulated = integral + error;
  wire overflows = accumulated[14] != accumulated[13];
  wire signed [12:0] drive = proportional + (integral >>> 3);

  always @(posedge clk) begin
    error <= wanted - measured;
    if (reset) integral <= 0;
    else if (sample && !overflows) integral <= accumulated[13:0];
    duty <= drive[12] ? 0 : drive[11:10] != 0 ? 1023 : drive[9:0];
  end
endmodule

// Multiplies the error by a gain from 0 to 2.
module gain_stage (
    input clk,
    input signed [10:0] error,
    input [7:0] gain,
    output reg signed [11:0] proportional
);
  // The sign bit of the error weighs -1024.
  wire [18:0] product = error[9:0] * gain - (error[10] ? gain << 10 : 0);

  always @(posedge clk) proportional <= product[18:7];
endmodule
