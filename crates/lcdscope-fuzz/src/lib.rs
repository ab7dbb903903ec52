//! The targets of `scripts/fuzz`. Each takes any bytes, and may refuse them, but must not panic,
//! hang or run out of memory. An input that once did is kept in `finds/`, under its target's name.

mod captures;
mod deflate;
mod documents;
mod firmware;
mod members;
mod seeds;
mod traffic;

use self::firmware::{AVR, MCS51, PIC};

/// One parser, or a few small ones.
pub struct Target {
    /// Also that of its folders.
    pub name: &'static str,
    /// Feeds it one input.
    pub run: fn(&[u8]),
    /// Sound inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

const fn target(name: &'static str, run: fn(&[u8]), seeds: fn() -> Vec<Vec<u8>>) -> Target {
    Target { name, run, seeds }
}

/// All of them. A capture's format goes by its content, so most differ only in their seeds.
pub const TARGETS: &[Target] = &[
    target("vcd", captures::file, seeds::vcd),
    target("csv", captures::file, seeds::csv),
    target("scope-csv", captures::file, seeds::scope_csv),
    target("spice", captures::file, seeds::spice),
    target("fst", captures::file, seeds::fst),
    target("pico", captures::file, seeds::pico),
    target("wrappers", captures::file_or_samples, seeds::wrappers),
    target("sigrok", captures::session, seeds::sigrok),
    target("deflate", deflate::stream, deflate::seeds),
    target("dsview", captures::session, seeds::dsview),
    target("saleae-session", captures::session, seeds::saleae_session),
    target("folder", captures::folder, seeds::folder),
    target("wiring", traffic::unnamed_lines, traffic::seeds),
    target("toml", documents::toml, seeds::toml),
    target("values", documents::values, seeds::values),
    target("stored", documents::stored, seeds::stored),
    target("gradebook", documents::gradebook, seeds::gradebook),
    target("class", documents::class, seeds::class),
    target("firmware", firmware::file, seeds::firmware),
    target("avr", |it| AVR.program(it), || AVR.programs()),
    target("mcs51", |it| MCS51.program(it), || MCS51.programs()),
    target("pic", |it| PIC.program(it), || PIC.programs()),
];

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;

    use super::*;

    #[test]
    fn no_seed_and_no_find_brings_its_target_down() {
        for target in TARGETS {
            let seeds = (target.seeds)();
            assert!(!seeds.is_empty(), "{}", target.name);
            seeds.iter().for_each(|seed| (target.run)(seed));
        }
        let finds = Path::new(env!("CARGO_MANIFEST_DIR")).join("finds");
        for folder in fs::read_dir(finds).unwrap().map(Result::unwrap) {
            let target = TARGETS.iter().find(|it| folder.file_name() == it.name);
            for find in fs::read_dir(folder.path()).unwrap().map(Result::unwrap) {
                println!("{}", find.path().display());
                (target.unwrap().run)(&fs::read(find.path()).unwrap());
            }
        }
    }
}
