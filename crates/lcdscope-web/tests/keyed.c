/* Shows whether the key on PC1 is down. Its strobe is too short at 16 MHz, and sound at 4 MHz. */
#include <avr/io.h>
#include <util/delay.h>

enum { RS = 1 << PB0, E = 1 << PB1 };

static void nibble(uint8_t high_half) {
    PORTD = high_half & 0xF0;
    PORTB |= E;
    PORTB &= ~E;
    _delay_ms(5);
}

static void send(uint8_t byte) {
    nibble(byte);
    nibble(byte << 4);
}

int main(void) {
    DDRB = RS | E;
    DDRD = 0xF0;
    PORTC = 1 << PC1;
    _delay_ms(50);
    for (const char *step = "\x30\x30\x30\x20"; *step; step++) nibble(*step);
    for (const char *command = "\x28\x08\x01\x06\x0C"; *command; command++) send(*command);
    PORTB |= RS;
    for (const char *text = PINC & 1 << PC1 ? "Key is up" : "Key is down"; *text; text++) {
        send(*text);
    }
    for (;;) {}
}
