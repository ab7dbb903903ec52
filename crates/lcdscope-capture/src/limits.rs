//! The most that a reader accepts. `docs/captures.md` lists the same figures.

/// Bytes in a line of CSV or a word of VCD.
pub const LINE_BYTES: usize = 1 << 20;
/// Bits declared in a VCD or FST.
pub const DECLARED_CHANNELS: usize = 250_000;
/// Changes kept, of all signals together, while the pins of a dump are chosen.
pub const SURVEYED_STEPS: usize = 2_000_000;
/// Bytes in one part of an FST's block, which is held whole.
pub const FST_PART_BYTES: u64 = 1 << 30;
/// Signals or times in one block of an FST.
pub const FST_ITEMS: u64 = 50_000_000;
/// Bytes in a channel's or scope's name.
pub const NAME_BYTES: usize = 1024;
/// Depth of scopes in a VCD or FST.
pub const SCOPE_DEPTH: usize = 256;
/// Bytes in all the names of a VCD or FST.
pub const DECLARATION_BYTES: usize = 32 << 20;
/// Members of a ZIP archive.
pub const ARCHIVE_MEMBERS: usize = 250_000;
/// Bytes in a metadata member or a settings file.
pub const METADATA_BYTES: u64 = 8 << 20;
/// Bytes in a `.lac`, which is one JSON document and cannot be streamed.
pub const JSON_CAPTURE_BYTES: u64 = 48 << 20;
/// Bytes of a ZIP or a dump that arrives packed or through a pipe, and so is copied to be read.
pub const SPOOL_BYTES: u64 = 4 << 30;
/// Layers of gzip.
pub const GZIP_DEPTH: usize = 2;
