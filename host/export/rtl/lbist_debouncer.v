// Keeps the different wrong signatures of the session at hand, counts how often each has come, and decides whether the
// session runs again. Two upsets can leave the same signature, so one that repeats gets further runs to confirm it.
module lbist_debouncer #(
  parameter       MISR_WIDTH         = 32,
  parameter       ATTEMPTS           = 2,
  // The attempts and the confirmation runs together.
  parameter       MOST_RUNS          = 10,
  // Occurrences that make a signature permanent: as a rule, and once the chip is known to have a permanent defect.
  parameter       PROOF              = 6,
  parameter       CORROBORATED_PROOF = 2,
  parameter [0:0] GOES_BY_SIGNATURE  = 1
) (
  input  wire                  clock,
  input  wire                  clear,
  input  wire                  mismatches,
  input  wire                  advances,
  input  wire [MISR_WIDTH-1:0] signature,
  input  wire                  is_corroborated,
  // The records for which the fail memory had room when the session began.
  input  wire [          31:0] room,
  // The different signatures before this run, and the place of this one's among them.
  output wire [          31:0] slots_used,
  output reg  [          31:0] slot,
  output wire [          31:0] occurrences,
  output wire                  is_proven,
  output wire                  wants_retry,
  // The latest signature that has repeated, or with one attempt the only one, if it has no room in the fail memory.
  output wire                  has_overflowed,
  output wire [MISR_WIDTH-1:0] overflowed
);
  localparam COUNT_BITS = $clog2(MOST_RUNS + 1);

  reg [MOST_RUNS*MISR_WIDTH-1:0] signatures;
  reg [MOST_RUNS*COUNT_BITS-1:0] counts;
  reg [COUNT_BITS-1:0] earlier;
  reg has_repeated;
  wire [31:0] runs, repeated_slot;
  integer searched, written;

  always @* begin
    slot = slots_used;
    earlier = 0;
    for (searched = 0; searched < MOST_RUNS; searched = searched + 1)
      if (searched < slots_used && signatures[searched*MISR_WIDTH+:MISR_WIDTH] == signature) begin
        slot = searched;
        earlier = counts[searched*COUNT_BITS+:COUNT_BITS];
      end
  end

  wire repeats = earlier != 0;
  wire has_trusted = ATTEMPTS == 1 || repeats || has_repeated;
  wire [31:0] trusted_slot = ATTEMPTS == 1 || repeats ? slot : repeated_slot;
  reg [MISR_WIDTH-1:0] repeated;

  assign occurrences = {{32 - COUNT_BITS{1'b0}}, earlier} + 1;
  assign is_proven = GOES_BY_SIGNATURE && occurrences >= (is_corroborated ? CORROBORATED_PROOF : PROOF);
  assign has_overflowed = has_trusted && trusted_slot >= room;
  assign overflowed = ATTEMPTS == 1 || repeats ? signature : repeated;
  assign wants_retry = !is_proven && runs + 1 < (has_trusted && !has_overflowed ? MOST_RUNS : ATTEMPTS);

  wire forgets = clear || advances;
  lbist_number #(MOST_RUNS) runs_register (
    .clock(clock), .next(forgets ? 0 : mismatches ? runs + 1 : runs), .value(runs));
  lbist_number #(MOST_RUNS) slots_register (
    .clock(clock), .next(forgets ? 0 : mismatches && !repeats ? slots_used + 1 : slots_used), .value(slots_used));
  lbist_number #(MOST_RUNS) repeated_register (
    .clock(clock), .next(mismatches ? trusted_slot : repeated_slot), .value(repeated_slot));

  always @(posedge clock) begin
    has_repeated <= !forgets && (has_repeated || (mismatches && repeats));
    if (mismatches) begin
      repeated <= overflowed;
      for (written = 0; written < MOST_RUNS; written = written + 1)
        if (written == slot) begin
          signatures[written*MISR_WIDTH+:MISR_WIDTH] <= signature;
          counts[written*COUNT_BITS+:COUNT_BITS] <= occurrences[COUNT_BITS-1:0];
        end
    end
  end
endmodule
