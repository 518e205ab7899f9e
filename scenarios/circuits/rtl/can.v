// The bit level of a CAN receiver: it drops stuff bits, collects the rest, and keeps their checksum.
module can (
    input clk,
    input reset,
    input bit_time,
    input rx,
    output reg [7:0] data,
    output [14:0] crc,
    output reg error
);
  // After five equal bits the sender stuffs in one of the other value.
  reg last;
  reg [2:0] run;
  wire stuffed = run >= 5;
  wire shift = bit_time && !stuffed;
  can_crc checksum (.*);

  always @(posedge clk) begin
    if (reset) {run, error} <= 0;
    else if (bit_time) begin
      last <= rx;
      run <= rx == last && !stuffed ? run + 1 : 1;
      error <= stuffed && rx == last;
    end
    if (shift) data <= {data[6:0], rx};
  end
endmodule

// x^15 + x^14 + x^10 + x^8 + x^7 + x^4 + x^3 + 1
module can_crc (
    input clk,
    input reset,
    input shift,
    input rx,
    output reg [14:0] crc
);
  always @(posedge clk)
    if (reset) crc <= 0;
    else if (shift) crc <= {crc[13:0], 1'b0} ^ (rx != crc[14] ? 15'h4599 : 15'h0);
endmodule
