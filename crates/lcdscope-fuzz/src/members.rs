//! Several named files in one input, with no checksum or compression for a fuzzer to break.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

pub type Members = Vec<(String, Vec<u8>)>;

/// Ends each member, whose first line is its name.
const END: &[u8] = b"\n@@END@@";

pub fn joined(members: Members) -> Vec<u8> {
    let part = |(name, bytes): (String, Vec<u8>)| [name.as_bytes(), b"\n", &bytes, END].concat();
    members.into_iter().flat_map(part).collect()
}

pub fn split(mut bytes: &[u8]) -> Members {
    let mut members = Vec::new();
    while let Some(end) = bytes.windows(END.len()).position(|window| window == END) {
        let mut parts = bytes[..end].splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
        members.push((name.into_owned(), parts.next().unwrap_or_default().to_vec()));
        bytes = &bytes[end + END.len()..];
    }
    members
}

/// `None` if two have one name.
pub fn zipped(members: Members) -> Option<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name, options).ok()?;
        zip.write_all(&bytes).ok()?;
    }
    Some(zip.finish().ok()?.into_inner())
}

pub fn unzipped(archive: Vec<u8>) -> Members {
    let mut archive = ZipArchive::new(Cursor::new(archive)).unwrap();
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).unwrap();
        members.push((member.name().unwrap().into_owned(), bytes));
    }
    members
}
