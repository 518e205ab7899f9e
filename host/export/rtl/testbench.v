// Runs the whole test through the registers, as firmware would, and prints the log that `bisd import` reads. Every other
// line starts with #. To make a defect, force a net of testbench.dut.core from a module of your own.
//
//   +attempts   prints a row for each run of a session. By default only the last run has one.
//   +policy     lets the test stop early where the plan's policy says so.
//   +budget=N   gives each slot N cycles, and resets the engine between two slots as long as it holds no record.
`ifndef SYNTHESIS
// verilator lint_off PINCONNECTEMPTY
// verilator lint_off UNUSED
module testbench #(
  parameter       PRPG_WIDTH          = 64,
  parameter       MISR_WIDTH          = 32,
  parameter       SESSIONS            = 1,
  parameter       CHAINS              = 1,
  parameter       OVERFLOW_SIGNATURES = 0,
  parameter [1:0] OUTCOME_RETRIED     = 2,
  parameter [1:0] OUTCOME_FAILED      = 3,
  parameter [1:0] CLASS_TRANSIENT     = 0,
  parameter [1:0] CLASS_PERMANENT     = 2
);
  // <register map>

  reg clock = 0, is_powered = 1, reset = 1, write = 0;
  reg [4:0] address = 0;
  reg [31:0] write_data = 0;
  wire [31:0] read_data;
  wire is_busy;

  lbist_top dut (
    // <the design's pins>
    .lbist_clock(clock), .lbist_reset(reset), .lbist_test_mode(1'b1), .lbist_address(address), .lbist_write(write),
    .lbist_write_data(write_data), .lbist_read_data(read_data), .lbist_busy(is_busy));

  // The simulation ends when the clock does, so that no simulator adds a line of its own to the log.
  initial while (is_powered) #5 clock = !clock;

  integer flush_clocks = 0, test_clocks = 0, window_clocks = 0;
  reg logs_attempts;

  always @(posedge clock)
    if (is_busy && !reset) begin
      if (dut.engine.flushes) flush_clocks <= flush_clocks + 1;
      else if (dut.engine.is_in_window) window_clocks <= window_clocks + 1;
      else test_clocks <= test_clocks + 1;
      if (dut.engine.advances || (dut.engine.judges && logs_attempts))
        $display("%0d,0x%h", dut.engine.session, dut.engine.signature);
      else if (dut.engine.judges) $display("# rollback session=%0d signature=0x%h", dut.engine.session, dut.engine.signature);
    end

  task put(input [4:0] register, input [31:0] data);
    begin
      @(negedge clock) {address, write_data, write} = {register, data, 1'b1};
      @(negedge clock) write = 0;
    end
  endtask

  task get(input [4:0] register, output [31:0] data);
    begin
      @(negedge clock) address = register;
      @(negedge clock) data = read_data;
    end
  endtask

  task get_signature(input [4:0] register, output [MISR_WIDTH-1:0] signature);
    reg [63:0] words;
    begin
      put(WORD, 0);
      get(register, words[31:0]);
      put(WORD, 1);
      get(register, words[63:32]);
      signature = words[MISR_WIDTH-1:0];
    end
  endtask

  // Saves the position of a suspended test, resets the engine, and restores the position.
  task cycle_power;
    reg [31:0] session, words[0:33];
    integer word;
    begin
      get(SESSION, session);
      for (word = 0; word < 2 + (PRPG_WIDTH + 31) / 32; word = word + 1) begin
        put(WORD, word < 2 ? word : word - 2);
        get(word < 2 ? SESSION_START : SESSION_SEED, words[word]);
      end
      @(negedge clock) reset = 1;
      @(negedge clock) reset = 0;
      put(SESSION, session);
      for (word = 0; word < 2 + (PRPG_WIDTH + 31) / 32; word = word + 1) begin
        put(WORD, word < 2 ? word : word - 2);
        put(word < 2 ? SESSION_START : SESSION_SEED, words[word]);
      end
    end
  endtask

  task print_findings;
    reg [31:0] status, count, index, session, kind, occurrences;
    reg [MISR_WIDTH-1:0] signature;
    begin
      get(STATUS, status);
      for (index = 0; index < CHAINS && status[STATUS_CHAIN_FAILED]; index = index + 1) begin
        put(INDEX, index);
        get(CHAIN_FAILED, kind);
        if (kind[0]) $display("# flush chain=%0d", index);
      end
      get(RECORDS, count);
      for (index = 0; index < count; index = index + 1) begin
        put(INDEX, index);
        get(RECORD_SESSION, session);
        get(RECORD_CLASS, kind);
        get(RECORD_OCCURRENCES, occurrences);
        get_signature(RECORD_SIGNATURE, signature);
        $write("# record session=%0d signature=0x%h occurrences=%0d ", session, signature, occurrences);
        if (kind[1:0] == CLASS_TRANSIENT) $display("class=transient");
        else if (kind[1:0] == CLASS_PERMANENT) $display("class=permanent");
        else $display("class=intermittent");
      end
      for (index = 0; index < SESSIONS && (status[STATUS_FAILED] || status[STATUS_RETRIED]); index = index + 1) begin
        put(INDEX, index);
        get(OUTCOME, kind);
        if (kind[1:0] == OUTCOME_RETRIED) $display("# outcome session=%0d outcome=retried", index);
        if (kind[1:0] == OUTCOME_FAILED) $display("# outcome session=%0d outcome=failed", index);
      end
      get(OVERFLOWS, count);
      for (index = 0; index != OVERFLOW_SIGNATURES && count != 0; index = index + 1) begin
        put(INDEX, index);
        get_signature(OVERFLOW_SIGNATURE, signature);
        if (signature != 0) $display("# overflow range=%0d signature=0x%h", index, signature);
      end
      get(WINDOW_SIGNATURES, count);
      for (index = 0; index < count; index = index + 1) begin
        put(INDEX, index);
        get_signature(WINDOW_SIGNATURE, signature);
        $display("# window index=%0d signature=0x%h", index, signature);
      end
    end
  endtask

  reg [31:0] budget, status, cycles, records;
  reg goes_on = 1, has_failed = 0;

  initial begin
    logs_attempts = $test$plusargs("attempts") != 0;
    if (!$value$plusargs("budget=%d", budget)) budget = 0;
    $display("session,signature");
    repeat (2) @(negedge clock);
    reset = 0;
    while (goes_on) begin
      put(BUDGET, budget);
      put(COMMAND, 1 << COMMAND_RUN | ($test$plusargs("policy") ? 0 : 1 << COMMAND_WHOLE_TEST));
      wait (is_busy !== 1'b1);
      get(STATUS, status);
      get(CYCLES, cycles);
      get(RECORDS, records);
      $display("# slot cycles=%0d", cycles);
      has_failed = status[STATUS_FAILED] || status[STATUS_CHAIN_FAILED];
      goes_on = status[STATUS_SUSPENDED] && cycles != 0;
      if (goes_on && records == 0) cycle_power;
    end
    print_findings;
    $display("# cycles test=%0d window=%0d flush=%0d", test_clocks, window_clocks, flush_clocks);
    if (has_failed) $display("# result failed");
    else if (status[STATUS_COMPLETED]) $display("# result passed");
    else $display("# result incomplete");
    is_powered = 0;
  end
endmodule
`endif
