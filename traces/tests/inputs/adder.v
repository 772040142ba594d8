// A full adder.
module half(input [1:0] in, output sum, carry);
  xor (sum, in[0], in[1]);
  assign carry = &in;
endmodule

module adder(a, b, c, s, k);
  output k, s;
  input a, b, c;
  wire [1:0] total = \p + c;
  half first(.in({a, b}), .sum(p), .carry(g));
  assign {k, s} = g ? total | 2'b10 : total;
endmodule
