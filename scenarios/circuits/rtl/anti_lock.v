// Releases the brake when the wheel's period exceeds the vehicle's by a quarter, until it is back within a sixteenth.
module anti_lock (
    input clk,
    input [11:0] wheel_period, vehicle_period,
    output reg brake_release
);
  wire [12:0] limit = vehicle_period + (brake_release ? vehicle_period >> 4 : vehicle_period >> 2);

  always @(posedge clk) brake_release <= wheel_period > limit;
endmodule
