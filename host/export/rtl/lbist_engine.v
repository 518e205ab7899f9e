// All the added logic outside the core: PRPG -> phase shifter -> (the core's scan chains) -> compactor -> MISR, with
// the controller, the fail memory and the registers.
module lbist_engine #(
  parameter PRPG_WIDTH = 64,
  parameter MISR_WIDTH = 32,
  parameter SESSIONS   = 1,
  parameter CHAINS     = 1,
  // The phase shifter has an output for each chain, and then one for each input that follows the PRPG.
  parameter FEEDS      = 1
) (
  input  wire              clock,
  input  wire              reset,
  input  wire              test_mode,
  input  wire [       4:0] address,
  input  wire              write,
  input  wire [      31:0] write_data,
  output wire [      31:0] read_data,
  output wire              is_busy,
  output wire              shifts,
  output wire              captures,
  output wire [ FEEDS-1:0] scan_in,
  input  wire [CHAINS-1:0] scan_out
);
  wire clear, run, flush_only, ignores_stops, reads_record, writes_session, writes_seed, writes_start;
  wire flushes, reseeds, precedes_load, unloads, unload_ends, runs_on, judges, advances, restores, starts_range;
  wire is_last_session, is_in_window, is_stopped, is_suspended, is_next_seed_corrupted, is_right, parity;
  wire wants_retry, first_mismatches, has_nowhere_to_record, shows_defect, has_failed, has_retried, is_summed;
  wire flush_bit, has_any_chain_failed, has_chain_failed;
  wire [1:0] outcome, record_class;
  wire [31:0] budget, index, session, coming_pattern, count, cycles, seed_word;
  wire [31:0] records, overflows, record_session, record_occurrences;
  wire [31:0] range_session, window_room, window_sessions, window_session, window_signatures;
  wire [63:0] flush_response;
  wire [FEEDS-1:0] feeds;
  wire [PRPG_WIDTH-1:0] prpg_state, session_seed, written_seed, range_seed;
  wire [MISR_WIDTH-1:0] compacted, start, written_start, signature, golden;
  wire [MISR_WIDTH-1:0] record_signature, record_start, overflow_signature, window_signature;

  wire takes_signature = is_in_window && unload_ends;
  assign scan_in = flushes ? {FEEDS{flush_bit}} : feeds;

  lbist_controller controller (
    .clock(clock), .test_mode(test_mode), .clear(clear), .reset(reset), .run(run), .flush_only(flush_only),
    .ignores_stops(ignores_stops), .budget(budget), .writes_session(writes_session), .write_data(write_data),
    .is_right(is_right), .wants_retry(wants_retry), .has_nowhere_to_record(has_nowhere_to_record),
    .is_next_seed_corrupted(is_next_seed_corrupted),
    .is_window_due(shows_defect && window_room != 0 && !has_any_chain_failed),
    .window_session(range_session), .window_room(window_room),
    .session(session), .coming_pattern(coming_pattern), .count(count), .cycles(cycles), .is_busy(is_busy),
    .is_last_session(is_last_session), .is_in_window(is_in_window), .is_stopped(is_stopped), .is_suspended(is_suspended),
    .flushes(flushes), .shifts(shifts), .captures(captures), .reseeds(reseeds), .unloads(unloads),
    .unload_ends(unload_ends), .runs_on(runs_on), .judges(judges), .advances(advances), .restores(restores),
    .starts_range(starts_range), .precedes_load(precedes_load));

  lbist_tables tables (
    .session(session), .golden(golden), .pattern(coming_pattern), .word(reseeds ? count : 0), .seed_word(seed_word));

  lbist_prpg prpg (
    .clock(clock), .clear(clear), .steps(shifts && !flushes), .reseeds(reseeds), .seed_word(seed_word),
    .writes_seed(writes_seed), .written_seed(written_seed), .restores(restores), .starts_range(starts_range),
    .range_seed(range_seed), .advances(advances), .state(prpg_state), .session_seed(session_seed),
    .precedes_load(precedes_load), .is_next_seed_corrupted(is_next_seed_corrupted));

  lbist_phase_shifter phase_shifter (.prpg(prpg_state), .feeds(feeds));

  lbist_compactor compactor (.scan_out(scan_out), .shift(count), .compacted(compacted));

  lbist_misr misr (
    .clock(clock), .clear(clear), .unloads(unloads), .compacted(compacted), .unload_ends(unload_ends),
    .runs_on(runs_on), .restores(restores), .empties(starts_range || takes_signature), .advances(advances),
    .writes_start(writes_start), .written_start(written_start), .start(start), .signature(signature), .parity(parity));

  lbist_comparator comparator (
    .clock(clock), .signature(signature), .runs_on(runs_on), .parity(parity), .is_last_session(is_last_session),
    .golden(golden), .is_right(is_right));

  lbist_fail_memory fail_memory (
    .clock(clock), .clear(clear), .is_busy(is_busy), .judges(judges), .advances(advances), .is_right(is_right),
    .session(session), .start(start), .signature(signature), .wants_retry(wants_retry),
    .first_mismatches(first_mismatches), .has_nowhere_to_record(has_nowhere_to_record), .shows_defect(shows_defect),
    .has_failed(has_failed), .has_retried(has_retried), .records(records), .overflows(overflows),
    .index(index), .reads_record(reads_record), .record_session(record_session), .record_signature(record_signature),
    .record_start(record_start), .record_occurrences(record_occurrences), .record_class(record_class),
    .outcome(outcome), .is_summed(is_summed), .overflow_signature(overflow_signature));

  lbist_window window (
    .clock(clock), .clear(clear), .is_busy(is_busy), .first_mismatches(first_mismatches), .session(session),
    .session_seed(session_seed), .starts_range(starts_range), .takes_signature(takes_signature), .signature(signature),
    .range_seed(range_seed), .range_session(range_session), .room(window_room), .signatures(window_signatures),
    .sessions(window_sessions), .index(index), .kept_session(window_session), .kept_signature(window_signature));

  lbist_flush flush (
    .clock(clock), .clear(clear), .flushes(flushes), .count(count), .scan_out(scan_out), .flush_bit(flush_bit),
    .has_any_failed(has_any_chain_failed), .index(index), .has_failed(has_chain_failed), .response(flush_response));

  lbist_registers registers (
    .clock(clock), .reset(reset), .address(address), .write(write), .write_data(write_data), .read_data(read_data),
    .clear(clear), .run(run), .flush_only(flush_only), .ignores_stops(ignores_stops), .budget(budget), .index(index),
    .reads_record(reads_record), .writes_session(writes_session), .writes_seed(writes_seed),
    .written_seed(written_seed), .writes_start(writes_start), .written_start(written_start),
    .is_busy(is_busy), .is_completed(session == SESSIONS), .is_stopped(is_stopped), .is_suspended(is_suspended),
    .has_failed(has_failed), .has_retried(has_retried), .has_any_chain_failed(has_any_chain_failed), .cycles(cycles),
    .session(session), .session_seed(session_seed), .start(start), .outcome(outcome), .is_summed(is_summed),
    .records(records), .record_session(record_session), .record_class(record_class),
    .record_occurrences(record_occurrences), .record_signature(record_signature), .record_start(record_start),
    .overflows(overflows), .overflow_signature(overflow_signature), .window_sessions(window_sessions),
    .window_session(window_session), .window_signatures(window_signatures), .window_signature(window_signature),
    .has_chain_failed(has_chain_failed), .flush_response(flush_response));
endmodule
