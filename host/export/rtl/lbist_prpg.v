// The pseudo-random pattern generator, with the two snapshots that a rollback needs. A session is compared only when the
// next one's first pattern is already in the chains, so the PRPG has left the seeds of both behind.
module lbist_prpg #(
  parameter                  PRPG_WIDTH     = 64,
  parameter [PRPG_WIDTH-1:0] PRPG_TAPS      = 0,
  parameter [           0:0] PRPG_IS_GALOIS = 0,
  parameter [           0:0] PRPG_IS_XNOR   = 0,
  parameter [PRPG_WIDTH-1:0] PRPG_SEED      = 0
) (
  input  wire                  clock,
  input  wire                  clear,
  input  wire                  steps,
  // After such a cycle, the PRPG holds the seed of the coming pattern.
  input  wire                  precedes_load,
  // A stored seed comes in a word a cycle, the lowest first.
  input  wire                  reseeds,
  input  wire [          31:0] seed_word,
  input  wire                  writes_seed,
  input  wire [PRPG_WIDTH-1:0] written_seed,
  input  wire                  restores,
  input  wire                  starts_range,
  input  wire [PRPG_WIDTH-1:0] range_seed,
  input  wire                  advances,
  output reg  [PRPG_WIDTH-1:0] state,
  output reg  [PRPG_WIDTH-1:0] session_seed,
  // An upset has reached the next session's seed. No rollback of that session could mend it.
  output reg                   is_next_seed_corrupted
);
  wire [PRPG_WIDTH-1:0] stepped;
  lbist_feedback #(PRPG_WIDTH, PRPG_TAPS, PRPG_IS_GALOIS, PRPG_IS_XNOR) feedback (.state(state), .stepped(stepped));

  wire [PRPG_WIDTH+31:0] reseeded = {seed_word, state};
  wire unused = &reseeded[31:0];

  wire is_replaced = starts_range || restores || reseeds;
  wire [PRPG_WIDTH-1:0] next = starts_range ? range_seed
                             : restores     ? session_seed
                             : reseeds      ? reseeded[PRPG_WIDTH+31:32]
                             : steps        ? stepped
                             :                state;

  reg [PRPG_WIDTH-1:0] next_seed;
  reg parity;
  wire is_corrupted = !is_replaced && parity != ^state;

  always @(posedge clock) begin
    state  <= next;
    parity <= ^next ^ is_corrupted;
    if (precedes_load) {next_seed, is_next_seed_corrupted} <= {next, is_corrupted};
    if (clear) session_seed <= PRPG_SEED;
    else if (advances) session_seed <= next_seed;
    else if (writes_seed) session_seed <= written_seed;
  end
endmodule
