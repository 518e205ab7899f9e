// A window watchdog. The processor must answer each question with its complement, neither early nor late.
module watchdog (
    input clk,
    input reset,
    input tick,
    input answered,
    input [7:0] answer,
    output reg [7:0] question,
    output reg bite
);
  reg [9:0] waited;
  reg wrong;
  wire early = waited < 256, late = waited >= 768;

  always @(posedge clk)
    if (reset) begin
      {waited, wrong, bite} <= 0;
      question <= 1;
    end else begin
      waited <= answered ? 0 : waited + tick;
      if (answered) question <= {question[6:0], ^(question & 8'hb8)};
      wrong <= answer != ~question && answered;
      bite <= bite || wrong || late || (answered && early);
    end
endmodule
