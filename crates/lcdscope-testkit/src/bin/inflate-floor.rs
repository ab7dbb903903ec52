//! The least that any reader of a `.sr` must do: inflate its samples and look at each, on one
//! thread.

use std::fs::File;
use std::io::{self, BufReader, Read};

fn main() -> io::Result<()> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or_else(|| io::Error::other("name a .sr file"))?;
    let mut archive = zip::ZipArchive::new(BufReader::new(File::open(path)?))?;
    let mut piece = vec![0; 128 << 10];
    let mut busy_blocks = 0;
    let holds_a_change = |block: &&[u8; 64]| {
        block
            .iter()
            .fold(0, |moved, byte| moved | (byte ^ block[0]))
            != 0
    };
    for index in 0..archive.len() {
        let mut member = archive.by_index(index)?;
        while let count @ 1.. = member.read(&mut piece)? {
            let (blocks, _) = piece[..count].as_chunks();
            busy_blocks += blocks.iter().filter(holds_a_change).count();
        }
    }
    println!("{busy_blocks} blocks of 64 bytes hold a change");
    Ok(())
}
