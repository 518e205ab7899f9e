// Corrects one wrong bit, and detects two, in a word from calibration memory: an extended Hamming code.
module memory_ecc (
    input clk,
    input [21:0] stored,
    output reg [15:0] calibration,
    output reg memory_error
);
  reg [4:0] syndrome;
  integer position;
  always @* begin
    syndrome = 0;
    for (position = 1; position < 22; position = position + 1) syndrome = syndrome ^ ({5{stored[position]}} & position);
  end
  wire [21:0] fixed = stored ^ (22'd1 << syndrome);

  always @(posedge clk) begin
    calibration  <= {fixed[21:17], fixed[15:9], fixed[7:5], fixed[3]};
    memory_error <= syndrome != 0 && !(^stored);
  end
endmodule
