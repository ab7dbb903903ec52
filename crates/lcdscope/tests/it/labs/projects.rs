//! Classes that hand in sketches, assembler and the projects of IDEs.

use super::{LABS, answer, compile, grade, scores};
use crate::support::{Desk, fixture, greeting};

const RUBRIC: &str = "version = 2\n[target]\nmcu = 'uno'\nduration = '200ms'\n\
    [[criterion]]\nname = 'Counts'\npoints = 5\nsteps = [{ see = 'Count: 0' }]\n\
    [build]\ncommand = ['avr-gcc', '-mmcu=atmega328p', '-DF_CPU=16000000', '-Os', '{sources}', \
    '-o', '{output}']\n";
const SPARE: &str = "int main(void) { return 0; }\n";

fn hand_in_other_languages(desk: &Desk) {
    for (from, to) in [
        ("counter.asm", "assembler/lab6.asm"),
        ("driver.asm", "assembler/driver.asm"),
        ("counter.ino", "sketch/lab6.ino"),
    ] {
        let text = std::fs::read(fixture(&format!("labs/{from}"))).unwrap();
        desk.write(&format!("class/{to}"), text);
    }
    desk.write(
        "class/sketch/lcd.h",
        desk.read(&format!("{LABS}/include/lcd.h")),
    );
}

/// With a header of its own.
fn hand_in_model(desk: &Desk, folder: &str, include: &str, header: &str) {
    let source = answer(desk, "counter", &[["\"lcd.h\"", include]]);
    desk.write(&format!("class/{folder}/main.c"), source);
    let driver = desk.read(&format!("{LABS}/include/lcd.h"));
    let driver = driver.replace("<util/delay.h>", "<Util\\Delay.h>");
    desk.write(&format!("class/{folder}/{header}"), driver);
}

#[test]
fn each_language_has_a_command_of_its_own() {
    let desk = Desk::with_captures();
    hand_in_other_languages(&desk);
    let rows = grade(&desk, &format!("{LABS}/counter/rubric.toml"));
    assert_eq!(scores(&rows), [Some(14.0), Some(20.0)], "{rows:#?}");

    desk.write("lab.toml", RUBRIC);
    let rows = grade(&desk, "lab.toml");
    for (row, table) in rows.iter().zip(["[build.assembly]", "[build.arduino]"]) {
        assert!(row["error"].to_string().contains(table), "{row:#}");
    }
}

#[test]
fn a_project_is_built_as_its_ide_on_windows_built_it() {
    let desk = Desk::with_captures();
    hand_in_model(&desk, "capitals", "\"Inc\\LCD.H\"", "inc/lcd.h");
    hand_in_model(&desk, "excluded", "\"lcd.h\"", "lcd.h");
    desk.write("class/excluded/Tests/first.c", SPARE);
    desk.write("class/excluded/main old.c", SPARE);
    hand_in_model(&desk, "included", "\"lcd.c\"", "lcd.c");
    let with_global = desk.read("class/included/lcd.c") + "int lcd_rows = 2;\n";
    desk.write("class/included/lcd.c", with_global);
    hand_in_model(&desk, "studio/Lab", "\"LCD.h\"", "drivers/lcd.h");
    desk.write("class/studio/Lab/spare.c", SPARE);
    let list = "\u{feff}<Project>\r\n<Compile Include=\"drivers\\lcd.h\">\r\n</Compile>\r\n\
                <Compile Include=\"Main.c\">\r\n</Compile></Project>";
    desk.write("class/studio/Lab/Lab.cproj", list);
    desk.write(
        "lab.toml",
        format!("{RUBRIC}exclude = ['tests/', '*old.c']"),
    );
    let rows = grade(&desk, "lab.toml");
    assert_eq!(scores(&rows), [Some(5.0); 4], "{rows:#?}");
    assert!(desk.read("class/capitals/main.c").contains("LCD.H"));
}

#[test]
fn a_students_own_firmware_stands_in_only_if_the_rubric_says_so_and_is_flagged() {
    let desk = Desk::with_captures();
    compile(&desk, &answer(&desk, "counter", &[]), "");
    desk.write("class/a/main.c", "#error it needs another compiler\n");
    desk.sh("mkdir class/a/Debug && cp a.elf class/a/Debug")
        .exits(0);
    for (key, score, words) in [
        ("", None, "does not set `own-firmware`"),
        ("own-firmware = true", Some(5.0), "stands in"),
    ] {
        desk.write("lab.toml", format!("{RUBRIC}{key}"));
        let rows = grade(&desk, "lab.toml");
        assert_eq!(scores(&rows), [score]);
        assert!(rows[0]["review"].to_string().contains(words), "{rows:#?}");
        let checked = desk.run("check class/a --rubric lab.toml --format json");
        assert_eq!(checked.json()["grade"]["score"].as_f64(), score);
    }
}

#[test]
fn a_folder_that_is_one_capture_is_still_marked_as_one() {
    let desk = Desk::with_captures();
    crate::formats::write_all(&desk, &greeting(|_| ()).sampled(16_000_000, 0.3));
    let check = format!("check binary-0 --rubric {LABS}/four-bit.toml --format json");
    assert!(desk.run(&check).json()["grade"]["score_range"].is_array());
}
