/* Shows the time and the date of a DS1307. A button on PD7 moves it on by an hour. */
#include <stdio.h>

#include "lcd.h"

enum { WRITE = 0x68 << 1, READ };
enum { SECONDS, MINUTES, HOURS, WEEKDAY, DATE, MONTH, YEAR, FIELDS };

static void twi(uint8_t control) {
    TWCR = _BV(TWINT) | _BV(TWEN) | control;
    if (control & _BV(TWSTO)) loop_until_bit_is_clear(TWCR, TWSTO);
    else loop_until_bit_is_set(TWCR, TWINT);
}

static void send(uint8_t byte) {
    TWDR = byte;
    twi(0);
}

static void point_at(uint8_t field) {
    twi(_BV(TWSTA));
    send(WRITE);
    send(field);
}

static void read_clock(uint8_t *now) {
    point_at(SECONDS);
    twi(_BV(TWSTA));
    send(READ);
    for (uint8_t field = 0; field < FIELDS; field++) {
        twi(field == YEAR ? 0 : _BV(TWEA));
        now[field] = TWDR;
    }
    twi(_BV(TWSTO));
}

/* The clock counts in binary-coded decimal. */
static uint8_t next_hour(uint8_t hour) {
    if (hour == 0x23) return 0;
    return hour + ((hour & 0x0F) == 9 ? 7 : 1);
}

int main(void) {
    char text[17];
    uint8_t now[FIELDS], was_down = 0;
    PORTD |= _BV(PD7);
    TWBR = 72;
    lcd_start();
    for (;;) {
        read_clock(now);
        uint8_t is_down = bit_is_clear(PIND, PD7);
        if (is_down && !was_down) {
            point_at(HOURS);
            send(next_hour(now[HOURS]));
            twi(_BV(TWSTO));
        }
        was_down = is_down;
        sprintf(text, "%02x:%02x:%02x", now[HOURS], now[MINUTES], now[SECONDS]);
        lcd_row(1, text);
        sprintf(text, "20%02x-%02x-%02x", now[YEAR], now[MONTH], now[DATE]);
        lcd_row(2, text);
        _delay_ms(30);
    }
}
