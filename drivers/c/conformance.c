/* Uses every instruction, reads back where R/W allows it, and ends on a known screen.
 * Build it with LCD_BUS_BITS and LCD_POLLED defined. */
#ifdef __SDCC_mcs51
#include "board-8051.h"
#else
#include "board.h"
#endif
#include "lcd.h"

static const unsigned char TICK[8] = {0x00, 0x01, 0x03, 0x16, 0x1C, 0x08, 0x00, 0x00};

static void exercise(void) {
    lcd_define_character(0, TICK);
    lcd_command(LCD_DISPLAY_CONTROL | LCD_ON | LCD_UNDERLINE | LCD_BLINK);
    (void)lcd_set_position(1, 8);
    lcd_command(LCD_ENTRY_MODE | LCD_FOLLOW);
    lcd_write_data('<');
    lcd_command(LCD_ENTRY_MODE | LCD_INCREMENT);
    lcd_command(LCD_SHIFT | LCD_RIGHT);
    lcd_command(LCD_SHIFT | LCD_WHOLE_DISPLAY);
    lcd_command(LCD_HOME);
    lcd_print("0123456789ABCDEFfedcba9876543210");
}

#if LCD_POLLED
static const char *outcome(void) {
    static const char TEXT[] = "fedc";
    unsigned char dots[8] = {0};
    unsigned char text[4] = {0};
    bool is_right = lcd_read_memory(LCD_CGRAM_ADDRESS, dots, 8) &&
                    lcd_read_memory(LCD_DDRAM_ADDRESS | LCD_SECOND_LINE, text, 4) &&
                    lcd_read_address() == LCD_SECOND_LINE + 4;
    for (unsigned row = 0; row < 8; row++) {
        is_right = is_right && (dots[row] & 0x1Fu) == TICK[row];
    }
    for (unsigned column = 0; column < 4; column++) {
        is_right = is_right && text[column] == (unsigned char)TEXT[column];
    }
    return is_right ? "read back ok" : "read back WRONG";
}
#else
static const char *outcome(void) {
    return "write only";
}
#endif

int main(void) {
    board_start();
    /* With no module there is nowhere to show an error. */
    (void)lcd_start();
    exercise();
    const char *second_row = outcome();
    lcd_command(LCD_CLEAR);
    lcd_print("lcdscope ");
    lcd_put(0);
    lcd_new_line();
    lcd_print(second_row);
    lcd_command(LCD_DISPLAY_CONTROL | LCD_ON);
    for (;;) {
    }
}
