// Runs greeter.v at 1 MHz, and dumps every signal.
`timescale 1ns / 1ps

module tb;
  // What the design is told. Less than 1000 shortens every wait.
  parameter CLOCK_KHZ = 1000;
  parameter SET_UP_CYCLES = 1;

  reg clk = 0;
  reg reset = 1;
  wire lcd_rs, lcd_rw, lcd_e;
  wire [7:0] lcd_data;

  greeter #(CLOCK_KHZ, SET_UP_CYCLES) dut (clk, reset, lcd_rs, lcd_rw, lcd_e, lcd_data);

  always #500 clk = !clk;

  initial begin
    $dumpfile("greeter.vcd");
    $dumpvars(0, tb);
    #2000 reset = 0;
    #40_000_000 $finish;
  end
endmodule
