// A register for a number from 0 to MOST. It has only the flip-flops that this takes, so the logic round it can count in
// 32 bits, and synthesis drops the rest.
module lbist_number #(
  parameter MOST = 1
) (
  input  wire        clock,
  input  wire [31:0] next,
  output wire [31:0] value
);
  localparam BITS = MOST > 0 ? $clog2(MOST + 1) : 1;

  reg [BITS-1:0] bits;
  always @(posedge clock) bits <= next[BITS-1:0];
  assign value = {{32 - BITS{1'b0}}, bits};

  wire unused = &next[31:BITS];
endmodule
