// What one test leaves for the firmware: a record for each wrong signature, the outcome of each session, and overflow
// signatures that sum up the failing sessions for which there was no room.
module lbist_fail_memory #(
  parameter                  MISR_WIDTH          = 32,
  parameter [MISR_WIDTH-1:0] MISR_TAPS           = 0,
  parameter [           0:0] MISR_IS_GALOIS      = 1,
  parameter [           0:0] MISR_IS_CARRIED     = 0,
  parameter                  SESSIONS            = 1,
  parameter                  CAPACITY            = 1,
  parameter                  OVERFLOW_SIGNATURES = 0,
  parameter                  ATTEMPTS            = 2,
  parameter                  MOST_RUNS           = 10,
  parameter [           0:0] GOES_BY_SIGNATURE   = 1,
  parameter [           1:0] OUTCOME_NOT_RECORDED = 0,
  parameter [           1:0] OUTCOME_PASSED      = 1,
  parameter [           1:0] OUTCOME_RETRIED     = 2,
  parameter [           1:0] OUTCOME_FAILED      = 3,
  parameter [           1:0] CLASS_TRANSIENT     = 0,
  parameter [           1:0] CLASS_INTERMITTENT  = 1,
  parameter [           1:0] CLASS_PERMANENT     = 2
) (
  input  wire                  clock,
  input  wire                  clear,
  input  wire                  is_busy,
  input  wire                  judges,
  input  wire                  advances,
  input  wire                  is_right,
  input  wire [          31:0] session,
  input  wire [MISR_WIDTH-1:0] start,
  input  wire [MISR_WIDTH-1:0] signature,
  output wire                  wants_retry,
  output wire                  first_mismatches,
  output wire                  has_nowhere_to_record,
  // Whether a recorded signature has repeated, as upsets hardly make it.
  output wire                  shows_defect,
  output reg                   has_failed,
  output reg                   has_retried,
  output wire [          31:0] records,
  output wire [          31:0] overflows,
  // Reading, while no test runs. `index` is that of a record, a session or an overflow signature.
  input  wire [          31:0] index,
  input  wire                  reads_record,
  output wire [          31:0] record_session,
  output wire [MISR_WIDTH-1:0] record_signature,
  output wire [MISR_WIDTH-1:0] record_start,
  output wire [          31:0] record_occurrences,
  output reg  [           1:0] record_class,
  output wire [           1:0] outcome,
  output wire                  is_summed,
  output wire [MISR_WIDTH-1:0] overflow_signature
);
  localparam SESSION_BITS = $clog2(SESSIONS + 1), COUNT_BITS = $clog2(MOST_RUNS + 1);
  localparam SUMS = OVERFLOW_SIGNATURES > 0 ? OVERFLOW_SIGNATURES : 1;

  wire mismatches = judges && !is_right;
  wire fails = advances && !is_right;

  // Of the records of earlier sessions: how many there are, and whether any is permanent, or anything else.
  wire [31:0] settled;
  reg has_permanent, has_other, has_repeated;

  wire [31:0] slots_used, slot, occurrences;
  wire is_proven, has_overflowed;
  wire [MISR_WIDTH-1:0] overflowed;
  lbist_debouncer debouncer (
    .clock(clock), .clear(clear), .mismatches(mismatches), .advances(advances), .signature(signature),
    .is_corroborated(has_permanent && (!has_other || MISR_IS_CARRIED)), .room(CAPACITY - settled),
    .slots_used(slots_used), .slot(slot), .occurrences(occurrences), .is_proven(is_proven), .wants_retry(wants_retry),
    .has_overflowed(has_overflowed), .overflowed(overflowed));

  // The records.
  wire stores = mismatches && settled + slot < CAPACITY;
  wire is_new = mismatches && slot == slots_used;
  wire [31:0] next_records = stores && is_new ? records + 1 : records;
  wire adds_permanent = fails && (GOES_BY_SIGNATURE ? is_proven && stores : next_records > settled);
  wire adds_other = advances && (GOES_BY_SIGNATURE || is_right) && next_records > settled + (adds_permanent ? 1 : 0);
  assign first_mismatches = mismatches && slots_used == 0;
  assign shows_defect = has_repeated || (stores && !is_new);
  assign has_nowhere_to_record = OVERFLOW_SIGNATURES == 0 && next_records == CAPACITY
                               && (ATTEMPTS == 1 || !(has_other || adds_other));

  lbist_number #(CAPACITY) records_register (.clock(clock), .next(clear ? 0 : next_records), .value(records));
  lbist_number #(CAPACITY) settled_register (
    .clock(clock), .next(clear ? 0 : advances ? next_records : settled), .value(settled));
  lbist_number #(SESSIONS * MOST_RUNS) overflows_register (
    .clock(clock), .next(clear ? 0 : is_new && !stores ? overflows + 1 : overflows), .value(overflows));

  wire is_record_proven;
  lbist_ram #(SESSION_BITS + COUNT_BITS + 1 + MISR_WIDTH, CAPACITY) record_ram (
    .clock(clock), .write(stores), .write_address(settled + slot),
    .write_data({session[SESSION_BITS-1:0], occurrences[COUNT_BITS-1:0], is_proven, signature}), .read_address(index),
    .read_data({record_session[SESSION_BITS-1:0], record_occurrences[COUNT_BITS-1:0], is_record_proven, record_signature}));
  lbist_ram #(MISR_WIDTH, MISR_IS_CARRIED ? CAPACITY : 0) start_ram (
    .clock(clock), .write(stores), .write_address(settled + slot), .write_data(start),
    .read_address(index), .read_data(record_start));
  assign record_session[31:SESSION_BITS] = 0;
  assign record_occurrences[31:COUNT_BITS] = 0;
  wire unused = &occurrences[31:COUNT_BITS];

  // The overflow signatures. Each serves an equal range of the sessions, and steps once before it takes one in.
  wire sums = fails && has_overflowed && OVERFLOW_SIGNATURES > 0;
  reg [31:0] range;
  integer later;
  always @* begin
    range = 0;
    for (later = 1; later < SUMS; later = later + 1)
      if (session >= (later * SESSIONS + SUMS - 1) / SUMS) range = later;
  end

  localparam [SUMS-1:0] FIRST_SUM = 1;
  reg  [      SUMS-1:0] is_sum_begun;
  wire [      SUMS-1:0] chosen_sum = FIRST_SUM << (is_busy ? range : index);
  wire [MISR_WIDTH-1:0] stored_sum, stepped_sum;
  assign overflow_signature = (is_sum_begun & chosen_sum) != 0 ? stored_sum : 0;
  lbist_feedback #(MISR_WIDTH, MISR_TAPS, MISR_IS_GALOIS) feedback (.state(overflow_signature), .stepped(stepped_sum));
  lbist_ram #(MISR_WIDTH, OVERFLOW_SIGNATURES) sum_ram (
    .clock(clock), .write(sums), .write_address(range), .write_data(stepped_sum ^ overflowed),
    .read_address(is_busy ? range : index), .read_data(stored_sum));

  // The outcomes. Their memory is never cleared: only the sessions that have run since the last clear count.
  wire [31:0] sessions_run;
  wire [31:0] chosen_session = reads_record ? record_session : index;
  wire [ 3:0] stored_outcome;
  wire        is_session_proven;
  wire has_run = chosen_session < session && session - chosen_session <= sessions_run;
  assign {is_session_proven, is_summed, outcome} = has_run ? stored_outcome : {2'b00, OUTCOME_NOT_RECORDED};
  lbist_number #(SESSIONS) run_register (
    .clock(clock), .next(clear ? 0 : advances ? sessions_run + 1 : sessions_run), .value(sessions_run));
  lbist_ram #(4, SESSIONS) outcome_ram (
    .clock(clock), .write(advances), .write_address(session),
    .write_data({fails && is_proven, sums, fails ? OUTCOME_FAILED : slots_used != 0 ? OUTCOME_RETRIED : OUTCOME_PASSED}),
    .read_address(chosen_session), .read_data(stored_outcome));

  // A signature is over once its session has passed, or has proved to have another.
  wire is_over = outcome == OUTCOME_RETRIED || (is_session_proven && !is_record_proven);
  always @*
    if (!GOES_BY_SIGNATURE) record_class = is_over ? CLASS_TRANSIENT : CLASS_PERMANENT;
    else if (is_over) record_class = record_occurrences > 2 && !MISR_IS_CARRIED ? CLASS_INTERMITTENT : CLASS_TRANSIENT;
    else record_class = record_occurrences > 1 || ATTEMPTS == 1 ? CLASS_PERMANENT : CLASS_INTERMITTENT;

  always @(posedge clock)
    if (clear) {has_permanent, has_other, has_repeated, has_failed, has_retried, is_sum_begun} <= 0;
    else begin
      if (adds_permanent) has_permanent <= 1;
      if (adds_other) has_other <= 1;
      if (fails) has_failed <= 1;
      if (advances && is_right && slots_used != 0) has_retried <= 1;
      if (sums) is_sum_begun <= is_sum_begun | chosen_sum;
      has_repeated <= shows_defect;
    end
endmodule
