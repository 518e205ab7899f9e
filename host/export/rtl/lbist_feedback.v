// One step of a shift register: stage i takes stage i - 1. In Fibonacci form, stage 0 takes the XOR or XNOR of the taps.
// In Galois form it takes 0, and then each tap is XORed with the old last stage.
module lbist_feedback #(
  parameter             WIDTH     = 8,
  parameter [WIDTH-1:0] TAPS      = 0,
  parameter [      0:0] IS_GALOIS = 0,
  parameter [      0:0] IS_XNOR   = 0
) (
  input  wire [WIDTH-1:0] state,
  output wire [WIDTH-1:0] stepped
);
  assign stepped = IS_GALOIS ? {state[WIDTH-2:0], 1'b0} ^ (state[WIDTH-1] ? TAPS : {WIDTH{1'b0}})
                             : {state[WIDTH-2:0], ^(state & TAPS) ^ IS_XNOR};
endmodule
