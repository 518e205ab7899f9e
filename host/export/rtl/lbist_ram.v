// A memory with one write port, and one read port that answers within the cycle. Put your register file in its place.
module lbist_ram #(
  parameter WIDTH = 1,
  parameter DEPTH = 1
) (
  input  wire             clock,
  input  wire             write,
  input  wire [     31:0] write_address,
  input  wire [WIDTH-1:0] write_data,
  input  wire [     31:0] read_address,
  output wire [WIDTH-1:0] read_data
);
  localparam WORDS = DEPTH > 0 ? DEPTH : 1;
  localparam BITS = WORDS > 1 ? $clog2(WORDS) : 1;

  reg [WIDTH-1:0] words[0:WORDS-1];
  always @(posedge clock) if (write && DEPTH > 0) words[write_address[BITS-1:0]] <= write_data;
  assign read_data = DEPTH > 0 ? words[read_address[BITS-1:0]] : {WIDTH{1'b0}};

  wire unused = &{write_address[31:BITS], read_address[31:BITS]};
endmodule
