// Compares a signature with as much of the golden signature as is stored.
module lbist_comparator #(
  parameter MISR_WIDTH  = 32,
  // If not 0: so many parities of the MISR's successive states are compared, except after the last session.
  parameter PARITY_BITS = 0,
  // If not 0: so many bits are compared of what a copy of the MISR would hold one pattern later. Each is the XOR of the
  // stages in its mask, so the verdict need not wait for such a copy.
  parameter SHADOW_BITS = 0,
  parameter SHADOW_MASKS = 0
) (
  input  wire                  clock,
  input  wire [MISR_WIDTH-1:0] signature,
  input  wire                  runs_on,
  input  wire                  parity,
  input  wire                  is_last_session,
  input  wire [MISR_WIDTH-1:0] golden,
  output wire                  is_right
);
  reg  [MISR_WIDTH-2:0] earlier_parities;
  wire [MISR_WIDTH-1:0] parities = {earlier_parities, parity};
  always @(posedge clock) earlier_parities <= runs_on ? parities[MISR_WIDTH-2:0] : {MISR_WIDTH - 1{1'b0}};

  wire [MISR_WIDTH-1:0] shadow;
  genvar stage;
  generate
    for (stage = 0; stage < MISR_WIDTH; stage = stage + 1) begin : shadow_stages
      if (stage < SHADOW_BITS) begin : compared
        assign shadow[stage] = ^(signature & SHADOW_MASKS[MISR_WIDTH*stage+:MISR_WIDTH]);
      end else begin : left_out
        assign shadow[stage] = 1'b0;
      end
    end
  endgenerate

  assign is_right = golden == (SHADOW_BITS > 0 ? shadow : PARITY_BITS > 0 && !is_last_session ? parities : signature);

  wire unused = &SHADOW_MASKS;
endmodule
