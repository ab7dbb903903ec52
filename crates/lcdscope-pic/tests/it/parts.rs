//! Telling the part, and running any bytes on every part.

use lcdscope_core::Rate;
use lcdscope_mcu::{Asked, BareBoard, Boot, Family, Image, State};
use lcdscope_pic::Pic;

use crate::bench::{CLOCK, Program, at_us};

/// The likeliest part, and then its rivals.
fn told(program: &Program) -> Vec<String> {
    let asked = Asked {
        name: None,
        clock: Some(Rate::from_khz(10_000)),
    };
    let target = Pic.target(&program.image(), asked).unwrap();
    let rivals = target.rivals().into_iter().map(|rival| rival.label);
    [target.fitted().part.name.clone()]
        .into_iter()
        .chain(rivals)
        .collect()
}

#[test]
fn a_part_is_told_by_its_configuration_and_its_registers() {
    for (part, body) in [
        ("16f84a", "put 0x0C, 9; decfsz 0x0C, F; incf 0x0D, F"),
        ("16f628a", "put CMCON, 7; put 0x20, 1"),
        ("16f877a", "put ADCON1, 6; put PORTD, 1"),
        ("16f887", "put ANSELH, 0; put PORTD, 1"),
        ("16f1827", "put ANSELB, 0; put OSCCON, 0x68"),
        ("18f452", "put ADCON1, 6"),
        ("18f4520", "put ADCON1, 15"),
        ("18f4550", "put ADCON1, 15"),
        ("18f45k22", "put ANSELD, 0"),
    ] {
        let told = told(&Program::saying(part, body));
        assert!(
            told.contains(&format!("pic{part}")) && told.len() <= 2,
            "{part}: {told:?}"
        );
    }
}

#[test]
fn a_file_with_no_configuration_is_also_tried_with_its_watchdog_on() {
    let told = told(&Program::configured(
        "16f877a",
        "",
        "put ADCON1, 6; put TRISD, 1; put 0x70, 1; stop",
    ));
    assert_eq!(told, ["pic16f877a", "pic16f877a with its watchdog on"]);
}

/// Random words that use only files are nearly all valid, and reach every register.
#[test]
fn random_programs_run_to_the_end_on_every_part() {
    let mut random = fastrand::Rng::with_seed(1);
    for part in Pic.names() {
        for _ in 0..20 {
            let words = if part.starts_with("pic18") {
                0x0100..0xE800
            } else {
                0x0080..0x3B00
            };
            let mut image = Image::default();
            image.place(
                0,
                &Vec::from_iter((0..1_000).flat_map(|_| random.u16(words.clone()).to_le_bytes())),
            );
            let mut board = BareBoard::default();
            let mut mcu = Pic
                .target(&image, Asked::part(part))
                .unwrap()
                .boot(Boot::at(CLOCK));
            mcu.run_until(at_us(5_000), &mut board);
            mcu.observations();
            assert!(
                mcu.now() >= at_us(5_000) && !matches!(mcu.state(), State::Crashed(_)),
                "{part}"
            );
        }
    }
}
