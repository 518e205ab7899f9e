// Listens for engine knock: a band-pass filter, a rectifier and a leaky integrator.
module knock (
    input clk,
    input reset,
    input sample,
    input [7:0] level, limit,
    output reg [11:0] energy,
    output reg knocking
);
  wire signed [10:0] band;
  band_pass filter (.*);

  wire [10:0] magnitude = band < 0 ? -band : band;

  always @(posedge clk) begin
    if (reset) energy <= 0;
    else if (sample) energy <= energy - (energy >> 3) + (magnitude >> 2);
    knocking <= energy[11:4] > limit;
  end
endmodule

// Taps 1, -3, 0, 3, -1.
module band_pass (
    input clk,
    input sample,
    input [7:0] level,
    output reg signed [10:0] band
);
  reg [7:0] tap1, tap2, tap3, tap4;
  wire [10:0] inner = tap3 - tap1;

  always @(posedge clk)
    if (sample) begin
      {tap1, tap2, tap3, tap4} <= {level, tap1, tap2, tap3};
      band <= level - tap4 + inner + (inner << 1);
    end
endmodule
