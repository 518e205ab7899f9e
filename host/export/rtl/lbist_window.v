// The signature window: the failing sessions run again in turn, and the MISR is read after each of their patterns. The
// PRPG cannot jump to a session, so the seed of each is kept when it first fails.
module lbist_window #(
  parameter PRPG_WIDTH      = 64,
  parameter MISR_WIDTH      = 32,
  parameter SESSIONS        = 1,
  parameter WINDOW_PATTERNS = 0,
  parameter WINDOW_SESSIONS = 0
) (
  input  wire                  clock,
  input  wire                  clear,
  input  wire                  is_busy,
  input  wire                  first_mismatches,
  input  wire [          31:0] session,
  input  wire [PRPG_WIDTH-1:0] session_seed,
  input  wire                  starts_range,
  input  wire                  takes_signature,
  input  wire [MISR_WIDTH-1:0] signature,
  // The seed of the next range, and the session of the one that is running.
  output wire [PRPG_WIDTH-1:0] range_seed,
  output wire [          31:0] range_session,
  output wire [          31:0] room,
  output wire [          31:0] signatures,
  output wire [          31:0] sessions,
  // Reading, while no test runs.
  input  wire [          31:0] index,
  output wire [          31:0] kept_session,
  output wire [MISR_WIDTH-1:0] kept_signature
);
  localparam SESSION_BITS = $clog2(SESSIONS + 1);

  wire keeps = first_mismatches && sessions != WINDOW_SESSIONS;
  wire [31:0] next_sessions = keeps ? sessions + 1 : sessions;
  wire [31:0] turn;
  assign room = WINDOW_PATTERNS - signatures;

  lbist_number #(WINDOW_SESSIONS) sessions_register (.clock(clock), .next(clear ? 0 : next_sessions), .value(sessions));
  lbist_number #(WINDOW_SESSIONS) turn_register (
    .clock(clock), .next(clear ? 0 : !starts_range ? turn : turn + 1 == next_sessions ? 0 : turn + 1), .value(turn));
  lbist_number #(SESSIONS) range_register (
    .clock(clock), .next(starts_range ? kept_session : range_session), .value(range_session));
  lbist_number #(WINDOW_PATTERNS) signatures_register (
    .clock(clock), .next(clear ? 0 : takes_signature ? signatures + 1 : signatures), .value(signatures));

  lbist_ram #(SESSION_BITS + PRPG_WIDTH, WINDOW_SESSIONS) session_ram (
    .clock(clock), .write(keeps), .write_address(sessions), .write_data({session[SESSION_BITS-1:0], session_seed}),
    .read_address(is_busy ? turn : index), .read_data({kept_session[SESSION_BITS-1:0], range_seed}));
  lbist_ram #(MISR_WIDTH, WINDOW_PATTERNS) signature_ram (
    .clock(clock), .write(takes_signature), .write_address(signatures), .write_data(signature),
    .read_address(index), .read_data(kept_signature));
  assign kept_session[31:SESSION_BITS] = 0;

  wire unused = &session[31:SESSION_BITS];
endmodule
