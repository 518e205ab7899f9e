// Settings that the processor writes, and measurements that it reads.
module registers (
    input clk,
    input write,
    input [2:0] address,
    input [15:0] write_data,
    output reg [15:0] read_data,
    output reg [11:0] fuel, vehicle_period,
    output reg [9:0] pedal,
    output reg [7:0] trim, dead_time, gain, knock_limit,
    output reg [5:0] first_tooth, second_tooth,
    output answered,
    input [15:0] engine_speed, calibration,
    input [11:0] wheel_period, rear_wheel_period, knock_energy,
    input [14:0] crc,
    input [9:0] duty,
    input [7:0] can_byte, question,
    input [5:0] tooth
);
  assign answered = write && address == 7;

  always @(posedge clk)
    if (write)
      case (address)
        0: fuel <= write_data[11:0];
        1: {trim, dead_time} <= write_data;
        2: {first_tooth, second_tooth} <= write_data[11:0];
        3: pedal <= write_data[9:0];
        4: {gain, knock_limit} <= write_data;
        5: vehicle_period <= write_data[11:0];
      endcase

  always @*
    case (address)
      0: read_data = engine_speed;
      1: read_data = wheel_period;
      2: read_data = knock_energy;
      3: read_data = {tooth, duty};
      4: read_data = crc;
      5: read_data = rear_wheel_period;
      6: read_data = calibration;
      7: read_data = {can_byte, question};
    endcase
endmodule
