// Pulse-width modulation. A new duty takes effect when the counter wraps, so no pulse is cut short.
module pwm (
    input clk,
    input reset,
    input tick,
    input [9:0] duty,
    output reg level
);
  reg [9:0] count, held_duty;
  reg wrapped;
  wire below;
  comparator duty_cmp (.value(count), .limit(held_duty), .below);

  always @(posedge clk) begin
    {wrapped, count} <= reset ? 11'h400 : count + tick;
    if (wrapped) held_duty <= duty;
    level <= below;
  end
endmodule

module comparator (
    input [9:0] value, limit,
    output below
);
  assign below = value < limit;
endmodule
