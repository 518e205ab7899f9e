// Runs one test slice: a flush, the sessions with their rollbacks, and in spare time the signature window.
//
//   IDLE -> FLUSH -> LOAD -> CAPTURE -> [RESEED] -> SHIFT -> [PARITY] -> IDLE
//                     ^         ^-- next pattern or session --|
//                     |-------- rollback, or a range of the window
//
// A verdict falls in a session's last cycle, so that no cycle is lost between two runs.
module lbist_controller #(
  parameter       SHIFTS         = 1,
  parameter       PATTERNS       = 1,
  parameter       SESSION_LENGTH = 1,
  parameter       SESSIONS       = 1,
  parameter       FLUSH_CYCLES   = 129,
  parameter       PARITY_BITS    = 0,
  // From this pattern on, each has a stored seed of so many words.
  parameter       FIRST_SEEDED   = 1,
  parameter       SEED_WORDS     = 0,
  parameter [0:0] POLICY_STOPS   = 0
) (
  input  wire        clock,
  input  wire        test_mode,
  // From the registers.
  input  wire        clear,
  input  wire        reset,
  input  wire        run,
  input  wire        flush_only,
  input  wire        ignores_stops,
  input  wire [31:0] budget,
  input  wire        writes_session,
  input  wire [31:0] write_data,
  // From the other parts.
  input  wire        is_right,
  input  wire        wants_retry,
  input  wire        has_nowhere_to_record,
  input  wire        is_next_seed_corrupted,
  input  wire        is_window_due,
  input  wire [31:0] window_session,
  input  wire [31:0] window_room,
  // Where the test stands. `count` is the cycles that the present state has lasted.
  output wire [31:0] session,
  output wire [31:0] coming_pattern,
  output wire [31:0] count,
  output reg  [31:0] cycles,
  output wire        is_busy,
  output wire        is_last_session,
  output reg         is_in_window,
  output reg         is_stopped,
  output reg         is_suspended,
  // What this cycle does.
  output wire        flushes,
  output wire        shifts,
  output wire        captures,
  output wire        reseeds,
  output wire        precedes_load,
  output wire        unloads,
  output wire        unload_ends,
  output wire        runs_on,
  output wire        judges,
  output wire        advances,
  output wire        restores,
  output wire        starts_range
);
  localparam [2:0] IDLE = 0, FLUSH = 1, LOAD = 2, CAPTURE = 3, RESEED = 4, SHIFT = 5, PARITY = 6;

  reg [2:0] state, next_state;
  reg is_only_flushing, is_run_starting, has_launched, has_discarded;

  function automatic [31:0] least(input [31:0] one, input [31:0] other);
    least = one < other ? one : other;
  endfunction

  // The run at hand: a session, or a range of the window.
  wire [31:0] pattern;
  wire [31:0] first_pattern = (is_in_window ? window_session : session) * SESSION_LENGTH;
  wire [31:0] left_in_session = least(SESSION_LENGTH, PATTERNS - first_pattern) - pattern;
  wire [31:0] patterns_left = is_in_window ? least(left_in_session, window_room) : left_in_session;
  assign coming_pattern = first_pattern + pattern + 1;
  wire is_seeded = coming_pattern >= FIRST_SEEDED && coming_pattern != PATTERNS;

  // No run starts that would overrun the budget.
  wire [31:0] end_of_loads = least(coming_pattern + patterns_left, PATTERNS);
  wire [31:0] seeds = least(end_of_loads - coming_pattern, end_of_loads - least(end_of_loads, FIRST_SEEDED));
  wire [31:0] run_cycles = (state == LOAD ? SHIFTS : 0) + patterns_left * (SHIFTS + 1) + seeds * SEED_WORDS
                         + (is_in_window ? 0 : PARITY_BITS);
  wire is_out_of_time = is_run_starting && budget != 0 && run_cycles > budget - cycles;

  wire [31:0] state_cycles = flushes ? FLUSH_CYCLES : shifts ? SHIFTS : reseeds ? SEED_WORDS : runs_on ? PARITY_BITS : 1;
  wire state_ends = count + 1 == state_cycles;

  assign is_busy = state != IDLE;
  assign is_last_session = session == SESSIONS - 1;
  assign flushes = state == FLUSH;
  assign unloads = state == SHIFT;
  assign shifts = flushes || state == LOAD || unloads;
  // The last shift launches the transitions, so the capture follows it at once, whatever else is to be done first.
  assign captures = has_launched && !shifts;
  assign reseeds = state == RESEED;
  assign precedes_load = state == CAPTURE || reseeds;
  assign runs_on = state == PARITY;
  assign unload_ends = unloads && state_ends;

  // The verdict. A run that has corrupted the next session's seed is discarded, but only once.
  wire run_ends = unload_ends && patterns_left == 1;
  wire compares = !is_in_window && (PARITY_BITS > 0 ? runs_on && state_ends : run_ends);
  wire retries = !is_right && wants_retry;
  wire discards = is_next_seed_corrupted && !has_discarded && !retries;
  wire stops = !is_right && !ignores_stops && (POLICY_STOPS || has_nowhere_to_record);
  assign judges = compares && !discards;
  assign advances = judges && !retries;
  wire [2:0] after_verdict = !advances ? LOAD : !is_last_session && !stops ? CAPTURE : is_window_due ? LOAD : IDLE;

  always @* begin
    next_state = state;
    if (reset || !test_mode || is_out_of_time) next_state = IDLE;
    else if (compares) next_state = after_verdict;
    else if (state_ends)
      case (state)
        IDLE:    next_state = run || flush_only ? FLUSH : IDLE;
        FLUSH:   next_state = is_only_flushing || session >= SESSIONS ? IDLE : LOAD;
        LOAD:    next_state = CAPTURE;
        CAPTURE: next_state = is_seeded ? RESEED : SHIFT;
        RESEED:  next_state = SHIFT;
        default: next_state = !run_ends ? CAPTURE : !is_in_window ? PARITY : window_room > 1 ? LOAD : IDLE;
      endcase
  end

  wire starts_load = next_state == LOAD && state != LOAD;
  assign starts_range = starts_load && (is_in_window || advances);
  assign restores = starts_load && !starts_range;

  lbist_number #(FLUSH_CYCLES) count_register (
    .clock(clock), .next(next_state == IDLE || state_ends ? 0 : count + 1), .value(count));
  lbist_number #(SESSION_LENGTH - 1) pattern_register (
    .clock(clock), .next(!is_busy || run_ends ? 0 : unload_ends ? pattern + 1 : pattern), .value(pattern));
  lbist_number #(SESSIONS) session_register (
    .clock(clock), .next(clear ? 0 : writes_session ? write_data : advances ? session + 1 : session), .value(session));

  always @(posedge clock) begin
    state <= next_state;
    has_launched <= shifts;
    is_run_starting <= !reset && (starts_load || (advances && next_state == CAPTURE));
    is_in_window <= next_state != IDLE && (is_in_window || starts_range);
    has_discarded <= !clear && !advances && (has_discarded || (compares && discards));
    if (!is_busy) is_only_flushing <= !run;
    if (clear || run) {cycles, is_stopped, is_suspended} <= 0;
    else begin
      if (is_busy && !flushes && !is_out_of_time) cycles <= cycles + 1;
      if (advances && stops && !is_last_session) is_stopped <= 1;
      if (is_out_of_time && !is_in_window) is_suspended <= 1;
    end
  end
endmodule
