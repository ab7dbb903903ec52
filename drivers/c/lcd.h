/* A driver for HD44780 character LCDs, in C99, that meets lcdscope's profile `any`.
 *
 * Define these, and then include this file in one source file:
 *
 *   LCD_BUS_BITS         4 or 8
 *   LCD_POLLED           1 to read the busy flag, or 0 where R/W is tied low
 *   LCD_COLUMNS, _ROWS   the glass; 16 and 2 if left out
 *   LCD_SET_RS(level)    level is 0 or 1; the pin is already an output
 *   LCD_SET_E(level)
 *   LCD_DRIVE(levels)    make the data lines outputs, with bit n on DBn
 *   LCD_DELAY_NS(ns)     wait at least this long; the argument of both is a constant, below 5,000
 *   LCD_DELAY_US(us)
 *
 * And where LCD_POLLED is 1:
 *
 *   LCD_SET_RW(level)
 *   LCD_RELEASE()        make the data lines inputs, with pull-ups if there are any
 *   LCD_SENSE()          their levels, with DBn in bit n
 *   LCD_FIRST_POLL_US    if defined, a wait before the first poll; the ST7066U's datasheet asks for 80
 *
 * A 4-bit bus is DB4-7, so it uses bits 4 to 7.
 *
 * Its calls nest five deep at most, which leaves three of a mid-range PIC16's eight levels.
 *
 * Bytes are held in `unsigned` and masked, since a C2000's `char` has 16 bits and it has no uint8_t.
 */
#ifndef LCDSCOPE_LCD_H
#define LCDSCOPE_LCD_H

#include <stdbool.h>

#if !defined LCD_BUS_BITS || (LCD_BUS_BITS != 4 && LCD_BUS_BITS != 8) || !defined LCD_POLLED
#error "Define LCD_BUS_BITS as 4 or 8, and LCD_POLLED as 0 or 1."
#endif
#ifndef LCD_COLUMNS
#define LCD_COLUMNS 16
#endif
#ifndef LCD_ROWS
#define LCD_ROWS 2
#endif
#if LCD_ROWS < 1 || LCD_ROWS > 4 || LCD_COLUMNS < 1 || LCD_COLUMNS * LCD_ROWS > 80
#error "One controller has up to 4 rows and 80 cells. Drive a 40x4 as two of 40x2."
#endif

/* The strictest of the datasheets, with a little to spare, so that an analyser can confirm them. */
#define LCD_SET_UP_NS 180
#define LCD_PULSE_NS 520
/* With the other two, this makes the ST7066U's cycle of 1200 ns. */
#define LCD_RECOVERY_NS 560
/* On a 190 kHz oscillator. */
#define LCD_INSTRUCTION_US 64
#define LCD_CLEAR_US 2200
#define LCD_POWER_ON_MS 45u
/* The address counter moves after the busy flag drops. */
#define LCD_ADDRESS_SETTLING_US 10
/* They last 20 ms or more. */
#define LCD_MOST_POLLS 18000u

/* An instruction is one of these, joined by | to any of the flags beside it. */
enum {
    LCD_CLEAR = 0x01,
    LCD_HOME = 0x02,
    LCD_ENTRY_MODE = 0x04, LCD_INCREMENT = 0x02, LCD_FOLLOW = 0x01,
    LCD_DISPLAY_CONTROL = 0x08, LCD_ON = 0x04, LCD_UNDERLINE = 0x02, LCD_BLINK = 0x01,
    LCD_SHIFT = 0x10, LCD_WHOLE_DISPLAY = 0x08, LCD_RIGHT = 0x04,
    LCD_FUNCTION_SET = 0x20, LCD_EIGHT_BITS = 0x10, LCD_TWO_LINES = 0x08, LCD_TALL_FONT = 0x04,
    LCD_CGRAM_ADDRESS = 0x40,
    LCD_DDRAM_ADDRESS = 0x80
};

#define LCD_BUSY_FLAG 0x80u
#define LCD_SECOND_LINE 0x40u
/* The instruction that moves the text there. */
#define LCD_PLACE(row, column) (LCD_DDRAM_ADDRESS | ((row) % 2 * LCD_SECOND_LINE + (row) / 2 * LCD_COLUMNS + (column)))

/* Set when the busy flag does not clear: the module is missing, unpowered or miswired. Nothing more
 * is sent until lcd_start(). */
static bool lcd_has_timed_out;
/* Where text goes next. The column is one past the last until the next character, so that a full row
 * and a newline make one break. */
static unsigned lcd_row, lcd_column;
/* The controller points there too. */
static bool lcd_is_placed;

/* SDCC would copy an inline function into each of its callers. */
#ifdef __SDCC
#define LCD_FUNCTION static
#else
#define LCD_FUNCTION static inline
#endif

/* These are macros in order to save a level of the stack. */
#define LCD_RAISE_E() do { LCD_DELAY_NS(LCD_SET_UP_NS); LCD_SET_E(1); LCD_DELAY_NS(LCD_PULSE_NS); } while (0)
#define LCD_LOWER_E() do { LCD_SET_E(0); LCD_DELAY_NS(LCD_RECOVERY_NS); } while (0)

LCD_FUNCTION void lcd_write_strobe(unsigned levels) {
    LCD_DRIVE(levels & (LCD_BUS_BITS == 8 ? 0xFFu : 0xF0u));
    LCD_RAISE_E();
    LCD_LOWER_E();
}

#if LCD_POLLED
LCD_FUNCTION unsigned lcd_read(bool is_data) {
    /* Before R/W rises, so that the two sides never drive the lines at once. */
    LCD_RELEASE();
    LCD_SET_RS(is_data);
    LCD_SET_RW(1);
    LCD_RAISE_E();
    unsigned byte = (unsigned)(LCD_SENSE()) & 0xFFu;
    LCD_LOWER_E();
#if LCD_BUS_BITS == 4
    LCD_RAISE_E();
    byte = (byte & 0xF0u) | ((unsigned)(LCD_SENSE()) & 0xF0u) >> 4;
    LCD_LOWER_E();
#endif
    return byte;
}

/* False after a time-out. */
LCD_FUNCTION bool lcd_wait_until_ready(void) {
#ifdef LCD_FIRST_POLL_US
    LCD_DELAY_US(LCD_FIRST_POLL_US);
#endif
    for (unsigned polls = 0; polls < LCD_MOST_POLLS && !lcd_has_timed_out; polls++) {
        if (!(lcd_read(false) & LCD_BUSY_FLAG)) {
            return true;
        }
    }
    lcd_has_timed_out = true;
    return false;
}
#endif

LCD_FUNCTION void lcd_send(bool is_data, unsigned byte) {
    byte &= 0xFFu;
#if LCD_POLLED
    if (!lcd_wait_until_ready()) {
        return;
    }
    LCD_SET_RW(0);
#endif
    LCD_SET_RS(is_data);
    lcd_write_strobe(byte);
#if LCD_BUS_BITS == 4
    lcd_write_strobe(byte << 4);
#endif
#if !LCD_POLLED
    if (!is_data && byte < LCD_ENTRY_MODE) {
        LCD_DELAY_US(LCD_CLEAR_US);
    } else {
        LCD_DELAY_US(LCD_INSTRUCTION_US);
    }
#endif
}

/* Any instruction. Clear and Home take the text to the top left, and the rest leave its place alone. */
LCD_FUNCTION void lcd_command(unsigned instruction) {
    lcd_is_placed = false;
    if ((instruction & 0xFFu) < LCD_ENTRY_MODE) {
        lcd_row = 0;
        lcd_column = 0;
    }
    lcd_send(false, instruction);
}

/* One byte, where the controller points. */
LCD_FUNCTION void lcd_write_data(unsigned byte) {
    lcd_is_placed = false;
    lcd_send(true, byte);
}

/* From any state, power-on or half a byte included, to a clear screen with the display on. Takes
 * about 55 ms. False if the module does not answer. */
LCD_FUNCTION bool lcd_start(void) {
    lcd_has_timed_out = false;
    LCD_LOWER_E();
    LCD_SET_RS(0);
#if LCD_POLLED
    LCD_SET_RW(0);
#endif
    for (unsigned ms = 0; ms < LCD_POWER_ON_MS; ms++) {
        LCD_DELAY_US(1000);
    }
    for (unsigned step = 0; step < 3; step++) {
        lcd_write_strobe(LCD_FUNCTION_SET | LCD_EIGHT_BITS);
        /* The first step may complete a slow instruction that was half sent. */
        if (step == 0) {
            LCD_DELAY_US(4350);
        }
        LCD_DELAY_US(150);
    }
#if LCD_BUS_BITS == 4
    lcd_write_strobe(LCD_FUNCTION_SET);
    LCD_DELAY_US(150);
#endif
    unsigned function = LCD_FUNCTION_SET;
#if LCD_BUS_BITS == 8
    function |= LCD_EIGHT_BITS;
#endif
#if LCD_ROWS > 1
    function |= LCD_TWO_LINES;
#endif
    lcd_command(function);
    lcd_command(LCD_DISPLAY_CONTROL);
    lcd_command(LCD_CLEAR);
    lcd_command(LCD_ENTRY_MODE | LCD_INCREMENT);
    lcd_command(LCD_DISPLAY_CONTROL | LCD_ON);
    return !lcd_has_timed_out;
}

/* Moves the text, and the cursor, to a place counted from 0. False if there is none. */
LCD_FUNCTION bool lcd_set_position(unsigned row, unsigned column) {
    if (row >= LCD_ROWS || column >= LCD_COLUMNS) {
        return false;
    }
    lcd_command(LCD_PLACE(row, column));
    lcd_row = row;
    lcd_column = column;
    lcd_is_placed = true;
    return true;
}

LCD_FUNCTION void lcd_new_line(void) {
    lcd_row = (lcd_row + 1) % LCD_ROWS;
    lcd_column = 0;
    lcd_is_placed = false;
}

/* A character code, at the text's place. Text wraps to the next row, and from the last to the first.
 * The entry mode must be LCD_INCREMENT. */
LCD_FUNCTION void lcd_put(unsigned code) {
    if (lcd_column == LCD_COLUMNS) {
        lcd_new_line();
    }
    if (!lcd_is_placed) {
        lcd_send(false, LCD_PLACE(lcd_row, lcd_column));
        lcd_is_placed = true;
    }
    lcd_send(true, code);
    lcd_column++;
}

/* Character codes, in which \n starts the next row. */
LCD_FUNCTION void lcd_print(const char *text) {
    for (; *text != '\0'; text++) {
        if (*text == '\n') {
            lcd_new_line();
        } else {
            lcd_put((unsigned char)*text);
        }
    }
}

/* Gives the code `slot`, from 0 to 7, eight rows of five dots, top row first. */
LCD_FUNCTION void lcd_define_character(unsigned slot, const unsigned char *rows) {
    lcd_command(LCD_CGRAM_ADDRESS | (slot % 8 * 8));
    for (unsigned row = 0; row < 8; row++) {
        lcd_write_data(rows[row]);
    }
}

#if LCD_POLLED
/* The address counter, once the module has finished with it. */
LCD_FUNCTION unsigned lcd_read_address(void) {
    (void)lcd_wait_until_ready();
    LCD_DELAY_US(LCD_ADDRESS_SETTLING_US);
    return lcd_read(false) & ~LCD_BUSY_FLAG;
}

/* `from` is LCD_DDRAM_ADDRESS or LCD_CGRAM_ADDRESS, joined to an address. False after a time-out. */
LCD_FUNCTION bool lcd_read_memory(unsigned from, unsigned char *bytes, unsigned count) {
    /* A read is valid only straight after an address. */
    lcd_command(from);
    for (unsigned index = 0; index < count && lcd_wait_until_ready(); index++) {
        bytes[index] = (unsigned char)lcd_read(true);
    }
    return !lcd_has_timed_out;
}
#endif

#endif
