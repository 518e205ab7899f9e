// A small engine and brake controller: the example design. One clock, synchronous reset.
module ecu (
    input clk,
    input reset,
    // The processor's bus.
    input write,
    input [2:0] address,
    input [15:0] write_data,
    output [15:0] read_data,
    input [21:0] memory_data,
    // Sensors. `tick` is the time base, and `sample` marks fresh converter readings.
    input tick,
    input sample,
    input crank_tooth,
    input wheel_tooth,
    input rear_wheel_tooth,
    input [9:0] throttle_position,
    input [9:0] coolant,
    input [7:0] knock_level,
    input can_bit_time,
    input can_rx,
    // Actuators and alarms.
    output [3:0] injector,
    output coil,
    output fan,
    output throttle_motor,
    output [1:0] brake_release,
    output knocking,
    output can_error,
    output memory_error,
    output watchdog_bite
);
  wire [15:0] engine_speed, calibration;
  wire [11:0] fuel, vehicle_period, tooth_period, wheel_period, rear_wheel_period, knock_energy;
  wire [9:0] pedal, duty;
  wire [7:0] trim, dead_time, gain, knock_limit, can_byte, question;
  wire [5:0] tooth, first_tooth, second_tooth;
  wire [14:0] crc;
  wire answered;

  registers registers (.*);
  memory_ecc memory_ecc (.stored(memory_data), .*);
  crank crank (.clk, .reset, .tick, .sensor(crank_tooth), .tooth, .period(tooth_period));
  tachometer tachometer (.*);
  injection injection (.*);
  ignition ignition (.*);
  wheel_speed wheel_speed (.clk, .reset, .tick, .sensor(wheel_tooth), .period(wheel_period));
  wheel_speed rear_wheel_speed (.clk, .reset, .tick, .sensor(rear_wheel_tooth), .period(rear_wheel_period));
  anti_lock anti_lock (.brake_release(brake_release[0]), .*);
  anti_lock rear_anti_lock (.wheel_period(rear_wheel_period), .brake_release(brake_release[1]), .*);
  knock knock (.clk, .reset, .sample, .level(knock_level), .limit(knock_limit), .energy(knock_energy), .knocking);
  throttle throttle (.clk, .reset, .sample, .wanted(pedal), .measured(throttle_position), .gain, .duty);
  pwm pwm (.clk, .reset, .tick, .duty, .level(throttle_motor));
  cooling cooling (.*);
  can can (.clk, .reset, .bit_time(can_bit_time), .rx(can_rx), .data(can_byte), .crc, .error(can_error));
  watchdog watchdog (.clk, .reset, .tick, .answered, .answer(write_data[7:0]), .question, .bite(watchdog_bite));
endmodule
