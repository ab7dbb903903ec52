// @ts-check
// Runs an ATmega328P's flash on avr8js, with no peripheral but its ports, for scripts/benchmark.
// Usage: node avr8js.js FLASH.bin CYCLES. NODE_PATH must lead to the package.
"use strict";

const fs = require("node:fs");
const { AVRIOPort, CPU, avrInstruction, portBConfig, portDConfig } = require("avr8js");

const FLASH_BYTES = 32 * 1024;
const RAM_BYTES = 2048;

/**
 * @param {Uint8Array} program
 * @param {number} cycles
 */
function run(program, cycles) {
  const flash = new Uint8Array(FLASH_BYTES);
  flash.set(program);
  const cpu = new CPU(new Uint16Array(flash.buffer), RAM_BYTES);
  for (const port of [portBConfig, portDConfig]) {
    new AVRIOPort(cpu, port);
  }
  while (cpu.cycles < cycles) {
    avrInstruction(cpu);
    cpu.tick();
  }
}

run(fs.readFileSync(process.argv[2]), Number(process.argv[3]));
