//! From an instruction's address to its place in the source.

mod cdb;
mod cod;
mod dwarf;
pub(crate) mod frame;
mod line_table;
pub(crate) mod path;
mod stabs;

use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SymbolKind};

use self::dwarf::Dwarf;
use self::frame::Frame;
use self::line_table::LineTable;

/// Whether a path, from the working directory, names a file.
pub type IsFile = fn(&str) -> bool;

/// The extensions of the debug files that toolchains write beside a HEX.
pub const DEBUG_EXTENSIONS: [&str; 2] = ["cdb", "cod"];

/// What an ELF or a debug file tells of its source. Debug data that are damaged tell nothing, and
/// are no error.
pub(crate) struct DebugData<'a> {
    elf: Option<ElfFile32<'a, LittleEndian>>,
    dwarf: Option<Dwarf<'a>>,
    table: Option<LineTable>,
}

impl<'a> DebugData<'a> {
    /// Any other `file` tells nothing.
    pub fn new(file: &'a [u8]) -> Self {
        let elf = ElfFile32::parse(file).ok();
        let dwarf = Dwarf::new(|name| section(elf.as_ref(), name));
        let table = || cdb::read(file).or_else(|| cod::read(file));
        Self {
            table: elf.is_none().then(table).flatten(),
            elf,
            dwarf,
        }
    }

    /// The instruction's own place, and then each place that it is inlined at. Never empty.
    pub fn frames(&self, address: u32) -> Vec<Frame> {
        let by_dwarf = self.dwarf.as_ref().map(|dwarf| dwarf.frames(address));
        let mut frames = by_dwarf.unwrap_or_default();
        frames.extend(self.table.as_ref().and_then(|table| table.frame(address)));
        if frames.is_empty() {
            let entries = section(self.elf.as_ref(), ".stab");
            let strings = section(self.elf.as_ref(), ".stabstr");
            let start = self.symbol_at(address).map(|(_, start)| start);
            let by_stabs = start.and_then(|start| stabs::frame(entries, strings, start, address));
            frames.push(by_stabs.unwrap_or(Frame::at(address)));
        }
        if let Some(outermost) = frames.last_mut().filter(|frame| frame.function.is_none()) {
            outermost.function = self.symbol_at(address).map(|(name, _)| name);
        }
        for frame in &mut frames {
            frame.function = frame.function.as_deref().map(plain_name);
        }
        frames
    }

    /// The name and the start of the function there.
    fn symbol_at(&self, address: u32) -> Option<(String, u32)> {
        let mut symbols = self.elf.as_ref()?.symbols();
        let holder = symbols.find(|symbol| {
            let offset = u64::from(address).checked_sub(symbol.address());
            symbol.kind() == SymbolKind::Text && offset.is_some_and(|offset| offset < symbol.size())
        })?;
        let start = holder.address().try_into().ok()?;
        Some((holder.name().ok()?.to_owned(), start))
    }
}

fn section<'a>(elf: Option<&ElfFile32<'a, LittleEndian>>, name: &str) -> &'a [u8] {
    let section = elf.and_then(|elf| elf.section_by_name(name));
    let data = section.and_then(|section| section.data().ok());
    data.unwrap_or_default()
}

/// Demangled, and without its parameters or a suffix that the optimiser gave it.
fn plain_name(name: &str) -> String {
    let unsuffixed = name.split('.').next().unwrap_or(name);
    if unsuffixed.contains("__static_initialization") || unsuffixed.starts_with("_GLOBAL__") {
        return "a global's constructor".to_owned();
    }
    if unsuffixed.starts_with("__vector_") {
        return "an interrupt handler".to_owned();
    }
    // A C function's name can be a type's mangled one: `f` is `float`.
    if !unsuffixed.starts_with("_Z") && !unsuffixed.starts_with("_R") {
        return unsuffixed.to_owned();
    }
    let demangled = addr2line::demangle_auto(unsuffixed.into(), None);
    demangled.split('(').next().unwrap_or(name).to_owned()
}
