// The multiple-input signature register, with the backup from which a session starts.
module lbist_misr #(
  parameter                  MISR_WIDTH     = 32,
  parameter [MISR_WIDTH-1:0] MISR_TAPS      = 0,
  parameter [           0:0] MISR_IS_GALOIS = 1,
  parameter [           0:0] MISR_IS_XNOR   = 0,
  parameter [MISR_WIDTH-1:0] MISR_SEED      = 0,
  // Whether a session starts where the one before it ended, rather than from the seed.
  parameter [           0:0] MISR_IS_CARRIED = 0
) (
  input  wire                  clock,
  input  wire                  clear,
  input  wire                  unloads,
  input  wire [MISR_WIDTH-1:0] compacted,
  input  wire                  unload_ends,
  // It steps with nothing fed in while its parities are taken.
  input  wire                  runs_on,
  input  wire                  restores,
  input  wire                  empties,
  input  wire                  advances,
  input  wire                  writes_start,
  input  wire [MISR_WIDTH-1:0] written_start,
  output wire [MISR_WIDTH-1:0] start,
  // What the latest unload left, from its last cycle on.
  output wire [MISR_WIDTH-1:0] signature,
  output wire                  parity
);
  reg [MISR_WIDTH-1:0] state, backup, held;

  wire [MISR_WIDTH-1:0] stepped;
  lbist_feedback #(MISR_WIDTH, MISR_TAPS, MISR_IS_GALOIS, MISR_IS_XNOR) feedback (.state(state), .stepped(stepped));
  wire [MISR_WIDTH-1:0] next = unloads ? stepped ^ compacted : runs_on ? stepped : state;

  assign start = MISR_IS_CARRIED ? backup : MISR_SEED;
  assign signature = unload_ends ? next : held;
  assign parity = ^state;

  always @(posedge clock) begin
    if (empties || (advances && !MISR_IS_CARRIED)) state <= MISR_SEED;
    else if (restores) state <= start;
    else state <= next;

    if (clear) backup <= MISR_SEED;
    else if (advances) backup <= next;
    else if (writes_start) backup <= written_start;

    held <= signature;
  end
endmodule
