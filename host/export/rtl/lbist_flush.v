// The flush test: a fixed pattern is shifted through every chain, and its second period is compared as it comes out.
module lbist_flush #(
  parameter                 CHAINS        = 1,
  // The cells of each chain, chain 0 lowest.
  parameter [32*CHAINS-1:0] CHAIN_LENGTHS = 1,
  parameter [         63:0] FLUSH_PATTERN = 0
) (
  input  wire              clock,
  input  wire              clear,
  input  wire              flushes,
  input  wire [      31:0] count,
  input  wire [CHAINS-1:0] scan_out,
  output wire              flush_bit,
  output wire              has_any_failed,
  // Of the chain that `index` has named since before the flush.
  input  wire [      31:0] index,
  output wire              has_failed,
  output reg  [      63:0] response
);
  localparam [CHAINS-1:0] FIRST_CHAIN = 1;

  wire [31:0] sent = flushes ? count : 0;
  assign flush_bit = FLUSH_PATTERN[sent[5:0]];

  wire [CHAINS-1:0] is_compared, expected;
  genvar chain;
  generate
    for (chain = 0; chain < CHAINS; chain = chain + 1) begin : chains
      wire [31:0] arrived = sent - CHAIN_LENGTHS[32*chain+:32];
      assign is_compared[chain] = arrived[31:6] == 1;
      assign expected[chain] = FLUSH_PATTERN[arrived[5:0]];
    end
  endgenerate

  reg  [CHAINS-1:0] failed;
  wire [CHAINS-1:0] chosen = FIRST_CHAIN << index;
  assign has_any_failed = failed != 0;
  assign has_failed = (failed & chosen) != 0;

  always @(posedge clock)
    if (clear || (flushes && sent == 0)) failed <= 0;
    else if (flushes) begin
      failed <= failed | (is_compared & (scan_out ^ expected));
      if ((is_compared & chosen) != 0) response <= {(scan_out & chosen) != 0, response[63:1]};
    end
endmodule
