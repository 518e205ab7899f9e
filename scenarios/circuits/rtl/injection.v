// Opens each of four injectors at its tooth of the crank wheel, for as long as the fuel quantity needs.
module injection (
    input clk,
    input reset,
    input tick,
    input [11:0] fuel,
    input [7:0] trim, dead_time,
    input [5:0] tooth, first_tooth, second_tooth,
    output [3:0] injector
);
  wire [11:0] width;
  pulse_width dose (.*);
  injection_timer timer1 (.start_tooth(first_tooth), .open(injector[0]), .*);
  injection_timer timer2 (.start_tooth(second_tooth), .open(injector[1]), .*);
  // The other two cylinders follow half a turn later.
  injection_timer timer3 (.start_tooth(first_tooth + 6'd30), .open(injector[2]), .*);
  injection_timer timer4 (.start_tooth(second_tooth + 6'd30), .open(injector[3]), .*);
endmodule

// Fuel times a trim from 0 to 1, plus the time that the injector takes to open.
module pulse_width (
    input clk,
    input [11:0] fuel,
    input [7:0] trim, dead_time,
    output reg [11:0] width
);
  wire [19:0] trimmed = fuel * trim;
  wire [12:0] total = trimmed[19:8] + dead_time;

  always @(posedge clk) width <= total[12] ? 12'hfff : total[11:0];
endmodule

module injection_timer (
    input clk,
    input reset,
    input tick,
    input [5:0] tooth, start_tooth,
    input [11:0] width,
    output reg open
);
  reg [11:0] elapsed;

  always @(posedge clk) begin
    elapsed <= open ? elapsed + tick : 0;
    open <= !reset && (open ? elapsed < width : tooth == start_tooth);
  end
endmodule
