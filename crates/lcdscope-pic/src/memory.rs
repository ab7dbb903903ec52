//! Where each address of the data memory leads.
//!
//! A *place* is a number. Below [`PLAIN_END`] it is a byte that is simply read and written: the RAM
//! at its own addresses, and then those of the processor's registers that do nothing by themselves.
//! All the rest take more work.

use crate::part::catalogue::PicPart;
use crate::part::series::Core;

pub(crate) const ADDRESSES: usize = 0x1000;

pub(crate) const W: u16 = 0x1000;
/// FSR0L. FSR0H follows, and then the other two pairs.
pub(crate) const FSR: u16 = 0x1002;
pub(crate) const PCLATH: u16 = 0x1008;
pub(crate) const PCLATU: u16 = 0x1009;
/// PRODL, and then PRODH.
pub(crate) const PRODUCT: u16 = 0x100A;
pub(crate) const TABLAT: u16 = 0x100C;
/// TBLPTRL, and then its two higher bytes.
pub(crate) const TABLE_POINTER: u16 = 0x100D;
pub(crate) const PLAIN_END: u16 = 0x1010;

pub(crate) const STATUS: u16 = 0x1010;
pub(crate) const PCL: u16 = 0x1011;
pub(crate) const BSR: u16 = 0x1012;
pub(crate) const STKPTR: u16 = 0x1013;
pub(crate) const TOSL: u16 = 0x1014;
pub(crate) const TOSU: u16 = 0x1016;

/// Each of these has an address added to it.
pub(crate) const PERIPHERAL: u16 = 0x2000;
pub(crate) const ABSENT: u16 = 0x3000;
/// This has a byte of the program added to it, which is all that can be read there.
pub(crate) const CONSTANT: u16 = 0x4000;
/// This has 16 times the number of an FSR added to it, and one of the [`WAYS`].
pub(crate) const INDIRECT: u16 = 0x8000;
pub(crate) const WAYS: [&str; 5] = ["INDF", "POSTINC", "POSTDEC", "PREINC", "PLUSW"];

/// The place of each address.
pub(crate) type Map = [u16; ADDRESSES];

pub(crate) fn map(part: &PicPart) -> Box<Map> {
    let (table, core) = (part.table(), part.series.core);
    let mut map = Box::new(std::array::from_fn(|address| ABSENT | address as u16));
    let map_of = |address: u16| usize::from(address) % ADDRESSES;
    for address in table
        .ram
        .iter()
        .chain([&table.shared])
        .flat_map(Clone::clone)
    {
        map[map_of(address)] = address;
    }
    for register in &table.registers {
        let own = (register.names.iter()).find_map(|name| own_register(name, core));
        map[map_of(register.address)] = own.unwrap_or(PERIPHERAL | register.address);
    }
    if core == Core::Pic18 {
        return map;
    }
    for address in 0x80..ADDRESSES {
        let offset = address as u16 % 0x80;
        let is_core_register = match core {
            Core::MidRange => matches!(offset, 0x00 | 0x02..=0x04 | 0x0A | 0x0B),
            _ => offset < 0x0C,
        };
        if is_core_register || table.shared.contains(&offset) {
            map[address] = map[usize::from(offset)];
        } else if address >= 0x100 && part.series.mirrored.contains(&offset) {
            map[address] = map[address % 0x100];
        }
    }
    map
}

/// The place of a register of the processor itself.
fn own_register(name: &str, core: Core) -> Option<u16> {
    let stem = name.trim_end_matches(['0', '1', '2']);
    if let Some(way) = WAYS.iter().position(|&it| it == stem) {
        let number: u16 = name[stem.len()..].parse().unwrap_or(0);
        return Some(INDIRECT + 16 * number + way as u16);
    }
    let among = |first: u16, names: &[&str]| {
        let index = names.iter().position(|&it| it == name)?;
        Some(first + index as u16)
    };
    let stack = among(STKPTR, &["STKPTR", "TOSL", "TOSH", "TOSU"]);
    let all = [
        among(W, &["WREG"]),
        among(FSR, &["FSR"]),
        among(FSR, &["FSR0L", "FSR0H", "FSR1L", "FSR1H", "FSR2L", "FSR2H"]),
        among(PCLATH, &["PCLATH", "PCLATU", "PRODL", "PRODH", "TABLAT"]),
        among(TABLE_POINTER, &["TBLPTRL", "TBLPTRH", "TBLPTRU"]),
        among(STATUS, &["STATUS", "PCL", "BSR"]),
        stack.filter(|_| core == Core::Pic18),
    ];
    all.into_iter().flatten().next()
}
