/* The hooks for a twelve-clock 8051, for SDCC: RS on P2.0, R/W on P2.1, E on P2.2, and DBn on P1.n.
 * F_CPU is the crystal, up to 40 MHz. The waits use timer 0. */
#ifndef LCDSCOPE_BOARD_H
#define LCDSCOPE_BOARD_H

#include <8051.h>

#define BOARD_DATA (LCD_BUS_BITS == 8 ? 0xFFu : 0xF0u)

#define LCD_SET_RS(level) (P2_0 = (level))
#define LCD_SET_RW(level) (P2_1 = (level))
#define LCD_SET_E(level) (P2_2 = (level))
/* Both of these change the latch, so the port's other pins keep what was written to them. */
#define LCD_DRIVE(levels) (P1 |= BOARD_DATA, P1 &= (unsigned char)((levels) | ~BOARD_DATA))
/* A pin can be read only while its latch holds 1. */
#define LCD_RELEASE() (P1 |= BOARD_DATA)
#define LCD_SENSE() P1
/* With the instruction that moves the pin, that is 600 ns at 40 MHz. */
#define LCD_DELAY_NS(ns) __asm__("nop")
#define LCD_DELAY_US(us) board_wait((unsigned)((us) * (F_CPU / 1000UL) / 12000UL + 1))

static void board_wait(unsigned cycles) {
    TH0 = (unsigned char)(-cycles >> 8);
    TL0 = (unsigned char)-cycles;
    TR0 = 1;
    while (!TF0) {
    }
    TR0 = 0;
    TF0 = 0;
}

static void board_start(void) {
    TMOD = 0x01;
}

#endif
