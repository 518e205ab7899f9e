// The register interface. A write takes effect at the rising clock edge, and only while no test runs. A read answers
// within the cycle. The C header says what each register holds.
module lbist_registers #(
  parameter        PRPG_WIDTH  = 64,
  parameter        MISR_WIDTH  = 32,
  parameter [63:0] FINGERPRINT = 0
) (
  input  wire                  clock,
  input  wire                  reset,
  input  wire [           4:0] address,
  input  wire                  write,
  input  wire [          31:0] write_data,
  output reg  [          31:0] read_data,
  // What firmware asks for.
  output wire                  clear,
  output wire                  run,
  output wire                  flush_only,
  output reg                   ignores_stops,
  output reg  [          31:0] budget,
  output reg  [          31:0] index,
  output wire                  reads_record,
  output wire                  writes_session,
  output wire                  writes_seed,
  output wire [PRPG_WIDTH-1:0] written_seed,
  output wire                  writes_start,
  output wire [MISR_WIDTH-1:0] written_start,
  // What it can read.
  input  wire                  is_busy,
  input  wire                  is_completed,
  input  wire                  is_stopped,
  input  wire                  is_suspended,
  input  wire                  has_failed,
  input  wire                  has_retried,
  input  wire                  has_any_chain_failed,
  input  wire [          31:0] cycles,
  input  wire [          31:0] session,
  input  wire [PRPG_WIDTH-1:0] session_seed,
  input  wire [MISR_WIDTH-1:0] start,
  input  wire [           1:0] outcome,
  input  wire                  is_summed,
  input  wire [          31:0] records,
  input  wire [          31:0] record_session,
  input  wire [           1:0] record_class,
  input  wire [          31:0] record_occurrences,
  input  wire [MISR_WIDTH-1:0] record_signature,
  input  wire [MISR_WIDTH-1:0] record_start,
  input  wire [          31:0] overflows,
  input  wire [MISR_WIDTH-1:0] overflow_signature,
  input  wire [          31:0] window_sessions,
  input  wire [          31:0] window_session,
  input  wire [          31:0] window_signatures,
  input  wire [MISR_WIDTH-1:0] window_signature,
  input  wire                  has_chain_failed,
  input  wire [          63:0] flush_response
);
  // <register map>

  // A value of more than 32 bits is read and written in words, of which WORD chooses one.
  localparam WIDEST = PRPG_WIDTH > 64 ? PRPG_WIDTH : 64;
  reg [4:0] word;
  reg [WIDEST+31:0] value;

  wire writes = write && !is_busy;
  wire commands = writes && address == COMMAND;
  assign clear = reset || (commands && write_data[COMMAND_CLEAR]);
  assign run = commands && write_data[COMMAND_RUN];
  assign flush_only = commands && write_data[COMMAND_FLUSH];
  assign writes_session = writes && address == SESSION;
  assign writes_seed = writes && address == SESSION_SEED;
  assign writes_start = writes && address == SESSION_START;
  assign reads_record = address == RECORD_CLASS;

  always @(posedge clock)
    if (reset) {ignores_stops, budget, index, word} <= 0;
    else if (writes)
      case (address)
        COMMAND: ignores_stops <= write_data[COMMAND_WHOLE_TEST];
        BUDGET:  budget <= write_data;
        INDEX:   index <= write_data;
        WORD:    word <= write_data[4:0];
        default: ;
      endcase

  genvar place;
  generate
    for (place = 0; place < PRPG_WIDTH; place = place + 1) begin : seed_bits
      assign written_seed[place] = {27'd0, word} == place / 32 ? write_data[place%32] : session_seed[place];
    end
    for (place = 0; place < MISR_WIDTH; place = place + 1) begin : start_bits
      assign written_start[place] = {27'd0, word} == place / 32 ? write_data[place%32] : start[place];
    end
  endgenerate

  reg is_wide;
  always @* begin
    value = 0;
    is_wide = 1;
    case (address)
      PLAN:               value[63:0] = FINGERPRINT;
      SESSION_SEED:       value[PRPG_WIDTH-1:0] = session_seed;
      SESSION_START:      value[MISR_WIDTH-1:0] = start;
      RECORD_SIGNATURE:   value[MISR_WIDTH-1:0] = record_signature;
      RECORD_START:       value[MISR_WIDTH-1:0] = record_start;
      OVERFLOW_SIGNATURE: value[MISR_WIDTH-1:0] = overflow_signature;
      WINDOW_SIGNATURE:   value[MISR_WIDTH-1:0] = window_signature;
      FLUSH_RESPONSE:     value[63:0] = flush_response;
      default:            is_wide = 0;
    endcase
  end

  wire [WIDEST+31:0] from_word = value >> {word, 5'd0};
  wire unused = &from_word[WIDEST+31:32];

  always @* begin
    read_data = is_wide ? from_word[31:0] : 0;
    case (address)
      STATUS: begin
        read_data[STATUS_BUSY] = is_busy;
        read_data[STATUS_COMPLETED] = is_completed;
        read_data[STATUS_STOPPED] = is_stopped;
        read_data[STATUS_SUSPENDED] = is_suspended;
        read_data[STATUS_FAILED] = has_failed;
        read_data[STATUS_RETRIED] = has_retried;
        read_data[STATUS_CHAIN_FAILED] = has_any_chain_failed;
      end
      BUDGET:             read_data = budget;
      CYCLES:             read_data = cycles;
      INDEX:              read_data = index;
      WORD:               read_data[4:0] = word;
      SESSION:            read_data = session;
      OUTCOME:            read_data[1:0] = outcome;
      SUMMED:             read_data[0] = is_summed;
      RECORDS:            read_data = records;
      RECORD_SESSION:     read_data = record_session;
      RECORD_CLASS:       read_data[1:0] = record_class;
      RECORD_OCCURRENCES: read_data = record_occurrences;
      OVERFLOWS:          read_data = overflows;
      WINDOW_SESSIONS:    read_data = window_sessions;
      WINDOW_SESSION:     read_data = window_session;
      WINDOW_SIGNATURES:  read_data = window_signatures;
      CHAIN_FAILED:       read_data[0] = has_chain_failed;
      default:            ;
    endcase
  end
endmodule
