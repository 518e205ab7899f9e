// Simulation models of cells, in the styles that vendors write them. The cells are invented.

primitive prim_mux (y, a, b, s);
  output y;
  input a, b, s;
  table
    1 ? 0 : 1;  0 ? 0 : 0;
    ? 1 1 : 1;  ? 0 1 : 0;
    0 0 x : 0;  1 1 x : 1;
  endtable
endprimitive

// Levels for set and reset, of which set wins, and a notifier.
primitive prim_dff (q, d, ck, rn, sn, notifier);
  output q; reg q;
  input d, ck, rn, sn, notifier;
  table
  // d ck   rn sn notifier
     0 r    ?  1  ? : ? : 0;
     1 r    1  ?  ? : ? : 1;
     0 (x1) ?  1  ? : 0 : 0;
     1 (0x) 1  ?  ? : 1 : 1;
     ? n    1  1  ? : ? : -;
     * b    1  1  ? : ? : -;
     ? ?    ?  0  ? : ? : 1;
     ? ?    0  1  ? : ? : 0;
     ? b    p  1  ? : ? : -;
     ? b    1  p  ? : ? : -;
     ? ?    ?  ?  * : ? : x;
  endtable
endprimitive

// The falling edge, an enable, and a reset that is given by its edge.
primitive prim_edff (output reg q, input d, input en, input ckn, input r);
  table
    0 1 (10) 0    : ? : 0;
    1 1 (10) 0    : ? : 1;
    ? 0 (10) 0    : ? : -;
    ? ? (10) 1    : ? : 0;
    ? ? (?1) ?    : ? : -;
    ? ? ?    (01) : ? : 0;
    ? ? ?    (?0) : ? : -;
    * ? ?    ?    : ? : -;
    ? * ?    ?    : ? : -;
  endtable
endprimitive

// A latch that is written with edges only, and has power pins.
primitive prim_latch$PG (Q, D, G, VPWR, VGND);
  output Q; reg Q;
  input D, G, VPWR, VGND;
  initial Q = 1'b0;
  table
    (?0) 1    1 0 : ? : 0;
    (?1) 1    1 0 : ? : 1;
    0    (?1) 1 0 : ? : 0;
    1    (?1) 1 0 : ? : 1;
    *    0    1 0 : ? : -;
    ?    (?0) 1 0 : ? : -;
    ?    ?    * ? : ? : x;
    ?    ?    ? * : ? : x;
  endtable
endprimitive

primitive prim_rlatch (q, d, gn, rn);
  output q; reg q;
  input d, gn, rn;
  table
    ??0:?:0; 101:?:1; 00?:?:0; ?11:?:-;
  endtable
endprimitive

primitive prim_toggle (q, ck, r);
  output q; reg q;
  input ck, r;
  table
    ? 1 : ? : 0;  r 0 : 0 : 1;  r 0 : 1 : 0;  f 0 : ? : -;  ? f : ? : -;
  endtable
endprimitive

primitive prim_both_edges (q, d, ck);
  output q; reg q;
  input d, ck;
  table
    0 * : ? : 0;  1 * : ? : 1;  * ? : ? : -;
  endtable
endprimitive

`celldefine
module V_SEL (Z, A, B, S);
  output Z; input A, B, S;
  prim_mux #(0.1, 0.1) (n, A, B, S);
  buf (Z, n);
  specify
    if (A == 1'b0 && B == 1'b1) (posedge S => (Z +: S)) = (0.2, 0.1);
    (A *> Z) = 0;
  endspecify
endmodule

module V_SCAN (Q, QB, D, TI, TEN, CP, CDN, SDN);
  output Q, QB; input D, TI, TEN, CP, CDN, SDN;
  parameter real TPD = 1.5e-3, CORNER = "slow";
  reg notifier;
`ifdef NEGATIVE_CHECKS
  prim_mux (d, TI_d, D_d, TEN_d);
  prim_dff (state, d, CP_d, CDN_d, SDN, notifier);
  specify
    $setuphold(posedge CP &&& (shifting === 1'b0), negedge D, 0:0:0, 0, notifier, , , CP_d, D_d);
    $setuphold(posedge CP, TI, 0, 0, notifier, , , CP_d, TI_d);
    $setuphold(posedge CP, TEN, 0, 0, notifier, , , CP_d, TEN_d);
    $recrem(posedge CDN, posedge CP, 0, 0, notifier, , , CDN_d, CP_d);
    $width(posedge CP, 0, 0, notifier);
  endspecify
`else
  prim_mux (d, TI, D, TEN);
  prim_dff (state, d, CP, CDN, SDN, notifier);
`endif
  not (shifting, TEN);
  buf (Q, state);
  not (QB, state);
endmodule

module V_EDFF (Q, D, E, CKN, R);
  output Q; input D, E, CKN, R;
  prim_edff r (Q, D, E, CKN, R);
endmodule

module V_LATCH (Q, D, G
`ifdef USE_POWER_PINS
  , VPWR, VGND
`endif
);
  output Q; input D, G;
`ifdef USE_POWER_PINS
  input VPWR, VGND;
`else
  supply1 VPWR; supply0 VGND;
`endif
  prim_latch$PG (q, D, G, VPWR, VGND);
  assign Q = VPWR === 1'b1 && VGND !== 1'bx ? q : 1'b0;
endmodule

module V_RLATCH (Q, D, GN, RN);
  output Q; input D, GN, RN;
  prim_rlatch (Q, D, GN, RN);
endmodule

// Not structural, and not needed by any design here.
module V_RAM (Q, A, CK);
  output reg Q; input [3:0] A; input CK;
  reg bits [0:15];
  function flip; input [1:0] A; flip = !A; endfunction
  always @(posedge CK) Q <= bits[A];
endmodule
`endcelldefine
