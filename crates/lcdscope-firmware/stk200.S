; The LCD routine of the STK200 course board, on an ATmega32.
; Data on PORTA, E on PC7, RS on PC6, R/W on PD6. E is high for 3 cycles, and each byte is followed by 2 ms.
; F_CPU scales the waits but not the strobe: 375 ns at 8 MHz, and 187.5 ns at 16.

#include <avr/io.h>

#define IO(register) _SFR_IO_ADDR(register)
#define E 7
#define RS 6
#define RW 6

        .global main
main:
        ser r16
        out IO(DDRA), r16
        sbi IO(DDRC), E
        sbi IO(DDRC), RS
        sbi IO(DDRD), RW

        ldi r17, 25             ; 50 ms for the supply
1:      rcall wait_2ms
        dec r17
        brne 1b

        ldi ZL, lo8(commands)
        ldi ZH, hi8(commands)
        clt
        rcall send_all
        set
        rcall send_all
done:   rjmp done

; Sends the bytes at Z, up to a zero: as data if T is set, or else as commands.
send_all:
        lpm r16, Z+
        tst r16
        breq 2f
        brts 1f
        cbi IO(PORTC), RS
1:      cbi IO(PORTD), RW
        sbi IO(PORTC), E
        out IO(PORTA), r16
        cbi IO(PORTC), E
        sbi IO(PORTC), RS
        sbi IO(PORTD), RW
        rcall wait_2ms
        rjmp send_all
2:      ret

wait_2ms:
        ldi r24, lo8(F_CPU / 2000)      ; four cycles a turn
        ldi r25, hi8(F_CPU / 2000)
1:      sbiw r24, 1
        brne 1b
        ret

commands:
        .byte 0x38, 0x0F, 0x01, 0x06, 0
        .asciz "STK200"
        .balign 2
