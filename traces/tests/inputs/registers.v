module top(clk, rst, d, q);
  parameter N = 2;
  input clk, rst; input [N-1:0] d;
  output reg [0:1] q = 2'b01;
  always @(posedge clk) if (rst) q <= 0; else begin q <= d; q[0] <= d[d[0]]; end
endmodule
