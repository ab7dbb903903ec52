//! Under cargo-fuzz, it runs the target that `FUZZ_TARGET` names. Otherwise it writes each
//! target's seeds into a folder of its own, under the one that it is given.

#![cfg_attr(fuzzing, no_main)]

use lcdscope_fuzz::TARGETS;

#[cfg(fuzzing)]
static CHOSEN: std::sync::LazyLock<fn(&[u8])> = std::sync::LazyLock::new(|| {
    // libFuzzer's own hook aborts even on a panic that the FST's reader catches.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    let name = std::env::var("FUZZ_TARGET").unwrap();
    TARGETS.iter().find(|it| it.name == name).unwrap().run
});

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| CHOSEN(bytes));

#[cfg(not(fuzzing))]
fn main() -> std::io::Result<()> {
    let corpus = std::env::args_os().nth(1);
    let corpus = corpus.ok_or_else(|| std::io::Error::other("name a folder"))?;
    for target in TARGETS {
        let folder = std::path::Path::new(&corpus).join(target.name);
        std::fs::create_dir_all(&folder)?;
        for (number, seed) in (target.seeds)().iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{number}")), seed)?;
        }
    }
    Ok(())
}
