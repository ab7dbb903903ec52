/* The hooks for an AVR: RS on PB0, R/W on PB1, E on PB2, and DBn on PDn. To port the conformance
 * program, replace this file. */
#ifndef LCDSCOPE_BOARD_H
#define LCDSCOPE_BOARD_H

#include <avr/io.h>
#include <util/delay.h>

#define BOARD_DATA (LCD_BUS_BITS == 8 ? 0xFFu : 0xF0u)
#define BOARD_SET(bit, level) (void)((level) ? (PORTB |= 1u << (bit)) : (PORTB &= (uint8_t)~(1u << (bit))))
#define BOARD_LEVELS(levels) (PORTD = (uint8_t)((PORTD & ~BOARD_DATA) | (levels)))

#define LCD_SET_RS(level) BOARD_SET(0, level)
#define LCD_SET_RW(level) BOARD_SET(1, level)
#define LCD_SET_E(level) BOARD_SET(2, level)
#define LCD_DRIVE(levels) (BOARD_LEVELS(levels), DDRD = (uint8_t)(DDRD | BOARD_DATA))
/* With the pull-ups on, a missing module reads as busy, and the driver times out. */
#define LCD_RELEASE() (DDRD = (uint8_t)(DDRD & ~BOARD_DATA), BOARD_LEVELS(BOARD_DATA))
#define LCD_SENSE() PIND
#define LCD_DELAY_NS(ns) _delay_us((ns) / 1000.0)
#define LCD_DELAY_US(us) _delay_us(us)

static inline void board_start(void) {
    DDRB |= 0x07u;
}

#endif
