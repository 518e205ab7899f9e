// The mean of a wheel's last four tooth periods.
module wheel_speed (
    input clk,
    input reset,
    input tick,
    input sensor,
    output reg [11:0] period
);
  wire rose;
  wire [11:0] count;
  period_meter meter (.*);

  reg [11:0] tap1, tap2, tap3, tap4;
  reg [13:0] sum;

  always @(posedge clk) begin
    if (reset) {tap1, tap2, tap3, tap4, sum} <= 0;
    else if (rose) begin
      {tap1, tap2, tap3, tap4} <= {count, tap1, tap2, tap3};
      sum <= sum + count - tap4;
    end
    period <= sum[13:2] + sum[1];
  end
endmodule
