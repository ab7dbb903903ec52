//! What the real chip does, and what the world does to it.

use super::{UNO, compile, desk, notes, run, wired};
use crate::support::{rows, rules_at};

#[test]
fn sleep_and_the_eeprom_take_their_time() {
    let desk = desk();
    for (kind, code) in [
        ("SLEEP_ENABLED", 0),
        ("EEPROM_WAIT", 0),
        ("SLEEP_NOT_ENABLED", 1),
    ] {
        compile(&desk, "silicon", &format!("{UNO} -D{kind}"));
        run(&desk, "a.elf --mcu uno --duration 200ms --expect Hi", code);
    }
    compile(&desk, "silicon", &format!("{UNO} -DPOWER_DOWN"));
    assert!(
        notes(&run(
            &desk,
            "a.elf --expect Hi --map rs=PB0,e=PB2,db4=PD4,db5=PD5,db6=PD6,db7=PD7",
            1
        ))
        .contains("asleep")
    );
}

#[test]
fn an_old_part_does_not_toggle_by_its_pin_register() {
    let desk = desk();
    compile(&desk, "silicon", &format!("{UNO} -DPIN_TOGGLE"));
    run(&desk, "a.elf --mcu uno --duration 200ms --expect Hi", 0);
    compile(
        &desk,
        "silicon",
        "-mmcu=atmega32 -DF_CPU=16000000 -DPIN_TOGGLE",
    );
    desk.run("run --firmware a.elf --clock 16MHz --duration 200ms")
        .refuses(&["PINB", "read-only"]);
}

#[test]
fn a_stack_that_was_never_set_is_named() {
    let desk = desk();
    desk.write("a.S", "main: rcall wait\nrjmp main\nwait: ret\n");
    desk.sh("avr-gcc -mmcu=atmega32 -nostartfiles a.S -o a.elf")
        .exits(0);
    desk.run("run --firmware a.elf --mcu atmega32")
        .refuses(&["never set the stack pointer"]);
}

#[test]
fn jtag_owns_its_pins_until_it_is_switched_off() {
    let desk = desk();
    let flags = format!(
        "-mmcu=atmega32 -DF_CPU=8000000 {}",
        wired("C0 C1 C4 C5 C6 C7")
    );
    let arguments = "a.elf --clock 8MHz --duration 100ms";
    compile(&desk, "hello", &flags);
    let report = run(&desk, arguments, 0);
    assert_eq!(rules_at(&report, "warning"), ["pin-conflict"]);
    assert!(report["findings"].to_string().contains("JTAG"));

    let early = "__attribute__((constructor)) void early(void) { MCUCSR = 0x80, MCUCSR = 0x80; }";
    desk.write("src/freed.c", format!("#include \"hello.c\"\n{early}\n"));
    compile(&desk, "freed", &flags);
    assert_eq!(rules_at(&run(&desk, arguments, 0), "warning"), [""; 0]);
}

#[test]
fn a_uart_takes_its_pins_from_the_module() {
    let desk = desk();
    compile(
        &desk,
        "hello",
        &format!("{UNO} -DUART {}", wired("D1 D2 D4 D5 D6 D7")),
    );
    let map = "--map rs=PD1,e=PD2,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
    let report = run(&desk, &format!("a.elf --duration 100ms {map}"), 1);
    assert!(report["findings"].to_string().contains("UART0"));
}

#[test]
fn inputs_are_given_and_a_wait_for_one_is_named() {
    let desk = desk();
    compile(&desk, "inputs", UNO);
    let waiting = run(&desk, "a.elf --duration 200ms", 0);
    assert_eq!(rows(&waiting)[0], "low");
    assert!(notes(&waiting).contains("PC1"));
    let inputs = "--input ADC0=4V --input PC1=0@100ms --input UART0=x@120ms";
    let served = run(&desk, &format!("a.elf --duration 200ms {inputs}"), 0);
    assert_eq!(rows(&served)[0], "high pressed x");
    desk.run("run --firmware a.elf --input PZ1=0")
        .refuses(&["PZ1"]);
}

#[test]
fn a_key_joins_two_pins() {
    let desk = desk();
    compile(&desk, "keypad", UNO);
    for row in 0..2 {
        let arguments = format!("a.elf --duration 200ms --input PC{row}=PC4@100ms");
        assert_eq!(rows(&run(&desk, &arguments, 0))[0], format!("Key: {row}"));
    }
}

#[test]
fn the_answer_must_be_taken_while_it_is_driven() {
    let desk = desk();
    let arguments = "a.elf --clock 16MHz --duration 100ms";
    compile(&desk, "poll", &format!("{UNO} -DCYCLES=8 -DLATE"));
    assert_eq!(rules_at(&run(&desk, arguments, 1), "fail"), ["read-sample"]);

    compile(&desk, "poll", &format!("{UNO} -DCYCLES=1"));
    let early = run(&desk, arguments, 1);
    assert_eq!(rules_at(&early, "fail"), ["read-sample"]);
    let more = (early["findings"][0]["fix_ns"].as_f64().unwrap() / 62.5).ceil();
    compile(&desk, "poll", &format!("{UNO} -DCYCLES={}", 1.0 + more));
    run(&desk, arguments, 0);

    compile(&desk, "poll", "-mmcu=atmega328p -DF_CPU=1000000 -DCYCLES=1");
    run(
        &desk,
        "a.elf --clock 1MHz --duration 200ms --expect Ready",
        0,
    );
}
