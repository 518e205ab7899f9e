// One axle's brake control: a block with a hierarchy of its own.
module brake (
    input clk,
    input reset,
    input tick,
    input [1:0] teeth,
    input [11:0] vehicle_period,
    output [1:0] brake_release
);
  wire [11:0] left_period, right_period;

  wheel_speed left_speed (.clk, .reset, .tick, .sensor(teeth[0]), .period(left_period));
  wheel_speed right_speed (.clk, .reset, .tick, .sensor(teeth[1]), .period(right_period));
  anti_lock left_lock (.clk, .vehicle_period, .wheel_period(left_period), .brake_release(brake_release[0]));
  anti_lock right_lock (.clk, .vehicle_period, .wheel_period(right_period), .brake_release(brake_release[1]));
endmodule
