/* Shows the temperature of a DS18B20 on PC0, and "Too hot" from 30 degrees up. */
#include <stdio.h>
#include <stdlib.h>

#include "lcd.h"

static void pull_low(void) { DDRC |= _BV(PC0); }
static void let_go(void) { DDRC &= ~_BV(PC0); }

/* Sends a byte, and returns what the line held meanwhile. Sending 0xFF reads. */
static uint8_t transfer(uint8_t sent) {
    uint8_t heard = 0;
    for (uint8_t mask = 1; mask; mask <<= 1) {
        pull_low();
        _delay_us(2);
        if (sent & mask) let_go();
        _delay_us(10);
        if (bit_is_set(PINC, PC0)) heard |= mask;
        _delay_us(50);
        let_go();
        _delay_us(2);
    }
    return heard;
}

static void call(uint8_t function) {
    pull_low();
    _delay_us(490);
    let_go();
    _delay_us(65);
    if (bit_is_set(PINC, PC0)) lcd_row(2, "No sensor");
    _delay_us(425);
    transfer(0xCC);
    transfer(function);
}

int main(void) {
    char text[17];
    lcd_start();
    for (;;) {
        call(0x44);
        _delay_ms(760);
        call(0xBE);
        int16_t sixteenths = transfer(0xFF);
        sixteenths |= transfer(0xFF) << 8;
        unsigned tenths = abs(sixteenths) * 10 / 16;
        sprintf(text, "%s%u.%u\337C  ", sixteenths < 0 ? "-" : "", tenths / 10, tenths % 10);
        lcd_row(1, text);
        lcd_row(2, sixteenths >= 30 * 16 ? "Too hot" : "       ");
    }
}
