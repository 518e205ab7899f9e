// Fires the coil earlier as the engine speeds up, and later while it knocks.
module ignition (
    input clk,
    input reset,
    input tick,
    input knocking,
    input [15:0] engine_speed,
    input [11:0] tooth_period,
    input [5:0] tooth,
    output reg coil
);
  wire [7:0] advance;
  advance_map map (.clk, .speed(engine_speed[15:7]), .advance);

  // The spark's angle, in 256ths of the tooth period.
  wire [7:0] angle = ~(knocking ? advance >> 1 : advance);
  wire [19:0] scaled = tooth_period * angle;
  reg [11:0] delay, waited;

  always @(posedge clk) begin
    delay <= scaled[19:8];
    waited <= coil ? waited + tick : 0;
    coil <= !reset && (coil ? waited < delay : tooth == 56);
  end
endmodule

// Interpolates in a table of eight speed bands.
module advance_map (
    input clk,
    input [8:0] speed,
    output reg [7:0] advance
);
  reg [7:0] base;
  reg [5:0] rise;
  always @*
    case (speed[8:6])
      0: {base, rise} = {8'd21, 6'd13};
      1: {base, rise} = {8'd34, 6'd43};
      2: {base, rise} = {8'd77, 6'd54};
      3: {base, rise} = {8'd131, 6'd39};
      4: {base, rise} = {8'd170, 6'd28};
      5: {base, rise} = {8'd198, 6'd19};
      6: {base, rise} = {8'd217, 6'd10};
      7: {base, rise} = {8'd227, 6'd5};
    endcase
  wire [11:0] part = rise * speed[5:0];

  always @(posedge clk) advance <= base + part[11:6];
endmodule
