// Smooths the coolant temperature, and runs the fan above a threshold: from a quarter of full speed upwards.
module cooling (
    input clk,
    input reset,
    input tick,
    input sample,
    input [9:0] coolant,
    output fan
);
  reg [12:0] smoothed;
  reg [9:0] duty;
  wire [9:0] temperature = smoothed[12:3];
  pwm driver (.level(fan), .*);

  always @(posedge clk) begin
    if (reset) smoothed <= 0;
    else if (sample) smoothed <= smoothed - temperature + coolant;
    duty <= temperature > 520 ? temperature - 520 + ((temperature - 520) >> 1) + 255 : 0;
  end
endmodule
