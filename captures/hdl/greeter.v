// Starts an HD44780 on an 8-bit bus, and writes a greeting.
`timescale 1ns / 1ps

// Sends one byte for each pulse of `enable`, and then waits for the module.
module lcd_writer #(
    parameter CLOCK_KHZ = 1000,
    // 0 raises E together with RS, which is a fault.
    parameter SET_UP_CYCLES = 1
) (
    input clk,
    input reset,
    input enable,
    input rs,
    input [7:0] data,
    input [15:0] wait_us,
    output ready,
    output reg lcd_rs,
    output lcd_rw,
    output reg e,
    output reg [7:0] db
);
  localparam HIGH_CYCLES = (CLOCK_KHZ + 999) / 1000;

  reg is_busy;
  reg [31:0] count;
  reg [31:0] last;

  assign ready  = !is_busy && !enable;
  assign lcd_rw = 0;

  always @(posedge clk)
    if (reset) begin
      {is_busy, lcd_rs, e, db} <= 0;
    end else if (enable) begin
      is_busy <= 1;
      count <= 1;
      last <= SET_UP_CYCLES + HIGH_CYCLES + wait_us * CLOCK_KHZ / 1000;
      lcd_rs <= rs;
      db <= data;
      e <= SET_UP_CYCLES == 0;
    end else if (is_busy) begin
      count <= count + 1;
      e <= count >= SET_UP_CYCLES && count < SET_UP_CYCLES + HIGH_CYCLES;
      is_busy <= count < last;
    end
endmodule

module greeter #(
    parameter CLOCK_KHZ = 1000,
    parameter SET_UP_CYCLES = 1
) (
    input clk,
    input reset,
    output lcd_rs,
    output lcd_rw,
    output lcd_e,
    output [7:0] lcd_data
);
  localparam COMMANDS = 8;
  localparam BYTES = COMMANDS + 14;
  localparam [8*BYTES-1:0] SCRIPT = {64'h30_30_30_38_08_01_06_0C, "Hello, Verilog"};
  localparam POWER_ON_MS = 20;

  reg [31:0] since_reset;
  reg [4:0] sent;
  reg enable;
  reg rs;
  reg [7:0] data;
  wire ready;
  wire [15:0] wait_us = rs ? 70 : data == 8'h30 ? 4500 : data == 8'h01 ? 2500 : 70;

  always @(posedge clk)
    if (reset) begin
      {since_reset, sent, enable, rs, data} <= 0;
    end else if (since_reset < POWER_ON_MS * CLOCK_KHZ) begin
      since_reset <= since_reset + 1;
    end else if (ready && sent < BYTES) begin
      enable <= 1;
      rs <= sent >= COMMANDS;
      data <= SCRIPT[8*(BYTES-1-sent)+:8];
      sent <= sent + 1;
    end else begin
      enable <= 0;
    end

  lcd_writer #(CLOCK_KHZ, SET_UP_CYCLES) writer (
      clk, reset, enable, rs, data, wait_us, ready, lcd_rs, lcd_rw, lcd_e, lcd_data
  );
endmodule
