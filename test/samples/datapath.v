// RTL with a little of everything, for synthesis into each format that the readers take.
module accumulator #(parameter WIDTH = 4) (input clk, clear, add, input [WIDTH-1:0] step, output reg [WIDTH-1:0] total);
  always @(posedge clk)
    if (clear) total <= 5;
    else if (add) total <= total + step;
endmodule

module datapath (
    input clk, rst_n, clear, enable,
    input [1:0] mode,
    input [5:0] a,
    input [0:5] b,
    output [5:0] sum,
    output [3:0] count,
    output reg [8:1] result,
    output reg [2:0] flags,
    output [3:0] wired
);
  accumulator #(6) wide (.clk(clk), .clear(clear), .add(enable), .step(a ^ b), .total(sum));
  accumulator narrow (clk, clear, a < b, {2'b01, mode}, count);
  assign wired = {a[2], 2'b10, sum[0]};

  always @(posedge clk or negedge rst_n)
    if (!rst_n) {result, flags} <= 11'h2a5;
    else begin
      case (mode)
        0: result <= a[3:0] * b[2:5];
        1: result <= {sum, count[1:0]} >> a[1:0];
        2: result <= sum - b;
        3: if (enable) result <= ~{a, mode};
      endcase
      flags <= {^a, sum == b, &count};
    end
endmodule
