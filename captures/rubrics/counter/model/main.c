/* A button on PD7 counts presses, and row 2 shows the voltage on ADC0. */
#include <stdio.h>

#include "lcd.h"

static unsigned centivolts(void) {
    ADCSRA |= _BV(ADSC);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return (ADC * 500UL + 512) / 1024;
}

int main(void) {
    char text[17];
    unsigned count = 0;
    uint8_t was_down = 0;
    PORTD |= _BV(PD7);
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | 7;
    lcd_start();
    for (;;) {
        uint8_t is_down = bit_is_clear(PIND, PD7);
        if (is_down && !was_down) count++;
        was_down = is_down;
        sprintf(text, "Count: %u", count);
        lcd_row(1, text);
        unsigned level = centivolts();
        sprintf(text, "%u.%02u V", level / 100, level % 100);
        lcd_row(2, text);
        _delay_ms(20);
    }
}
