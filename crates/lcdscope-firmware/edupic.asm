; The EduPIC course board: a PIC16F877A at 4 MHz, with DB4-7 on RD0-3, and RS, R/W and E on RE0-2.
; gpasm builds it. -DFORGETS_ADCON1 leaves port E analogue, which is the usual first mistake.
        processor 16f877a
        include p16f877a.inc
        radix   dec
        errorlevel -302
        __config _FOSC_XT & _WDTE_OFF & _PWRTE_ON & _LVP_OFF

#define RS      PORTE, 0
#define ENABLE  PORTE, 2

        cblock  0x20
        held, tenths, turns, position
        endc

        org     0
        clrf    PORTD
        clrf    PORTE
        banksel TRISD
        ifndef  FORGETS_ADCON1
        movlw   0x07
        movwf   ADCON1
        endif
        movlw   0xF0
        movwf   TRISD
        clrf    TRISE
        banksel PORTD

        clrf    position
wake_up call    next_byte
        call    strobe
        movlw   45
        call    pause
        btfss   position, 2
        goto    wake_up

set_up  call    next_byte
        iorlw   0
        bz      cleared
        call    send
        goto    set_up
cleared movlw   22
        call    pause

        bsf     RS
print   call    next_byte
        iorlw   0
        bz      $
        call    send
        goto    print

next_byte
        incf    position, F
        decf    position, W
        addwf   PCL, F
        dt      3, 3, 3, 2
        dt      0x28, 0x08, 0x06, 0x0F, 0x01, 0
        dt      "EduPIC", 0

; Sends W as two nibbles, and waits until the module has taken it.
send    movwf   held
        swapf   held, W
        call    strobe
        movf    held, W
        call    strobe
        movlw   1

; Waits for W tenths of a millisecond.
pause   movwf   tenths
tenth   movlw   32
        movwf   turns
        decfsz  turns, F
        goto    $ - 1
        decfsz  tenths, F
        goto    tenth
        return

; Sends the low half of W.
strobe  andlw   0x0F
        movwf   PORTD
        bsf     ENABLE
        bcf     ENABLE
        return
        end
