//! Files that are recognised only to say how to get out of them.

use lcdscope_core::{Action, Error, Prose, Setting, prose};

use crate::archive::Archive;

/// The refusal of a file that opens with `head`, if it is of a kind that people often bring.
pub(crate) fn refusal(head: &[u8]) -> Option<Error> {
    const XML_ROOT_BYTES: usize = 256;

    let refuse = |what: &str, way_out: Prose| {
        Some(Error::unsupported(format!("this is {what}")).help(way_out))
    };
    let run_it = prose!["simulate it with ", Action::RunFirmware];
    let xml_root = &head[..head.len().min(XML_ROOT_BYTES)];

    match head {
        [0x7F, _, _, _, _, rest @ ..] if rest.starts_with(b"Data save") => refuse(
            "a Saleae Logic 1 session (.logicdata), whose layout is not public",
            "open it in Logic 1 and export it: Options > Export Data, as CSV or VCD".into(),
        ),
        _ if is_firmware(head) => refuse("firmware, not a capture", run_it),
        [b'<', b'?', ..] if memchr::memmem::find(xml_root, b"kvdat").is_some() => refuse(
            "a KingstVIS session (.kvdat)",
            "export it from KingstVIS as CSV".into(),
        ),
        [b'G', b'H', b'D', b'L', ..] => refuse(
            "a GHDL waveform (.ghw)",
            "export with GHDL's --vcd or --fst".into(),
        ),
        _ if starts_with_any(head, PICTURES) => refuse(
            "a picture or a PDF, not a capture",
            "save or export the capture itself, as .sr, VCD or CSV".into(),
        ),
        _ if starts_with_any(head, OTHER_COMPRESSORS) => refuse(
            "compressed with another program than gzip",
            prose!["unpack it, or pipe it into ", Action::CheckPiped],
        ),
        _ => None,
    }
}

/// PNG, JPEG and PDF.
const PICTURES: &[&[u8]] = &[b"\x89PNG", b"\xFF\xD8\xFF", b"%PDF"];
/// xz, Zstandard, 7-Zip and bzip2.
const OTHER_COMPRESSORS: &[&[u8]] = &[b"\xFD7zXZ", b"\x28\xB5\x2F\xFD", b"7z\xBC", b"BZh"];

fn starts_with_any(head: &[u8], signatures: &[&[u8]]) -> bool {
    signatures
        .iter()
        .any(|signature| head.starts_with(signature))
}

/// The refusal of a ZIP archive that is no format's session.
pub(crate) fn archive_refusal(archive: &Archive) -> Error {
    const OFFICE_MEMBERS: [&str; 2] = ["[Content_Types].xml", "content.xml"];

    if OFFICE_MEMBERS
        .iter()
        .any(|name| archive.find(name).is_some())
    {
        return Error::unsupported("this is a spreadsheet or an office document")
            .help("export the sheet as CSV");
    }
    Error::unsupported("this ZIP archive is not a sigrok, Saleae or DSView session")
        .help("unpack it and name the capture inside, or export the capture as VCD or CSV")
}

pub(crate) fn unknown_format() -> Error {
    Error::unsupported("this is no capture format that lcdscope knows").help(prose![
        "export it as sigrok .sr, VCD or CSV; for bare samples give ",
        Setting::InputFormat.example("raw8"),
        " or raw16 and ",
        Setting::Samplerate,
    ])
}

/// Whether a file that opens with `head` is ELF, Intel HEX or UF2.
pub fn is_firmware(head: &[u8]) -> bool {
    /// The count, address and type of an Intel HEX record, and a byte more.
    const HEX_RECORD_DIGITS: usize = 10;

    let text = head
        .strip_prefix("\u{FEFF}".as_bytes())
        .unwrap_or(head)
        .trim_ascii_start();
    let record = text
        .strip_prefix(b":")
        .and_then(|it| it.get(..HEX_RECORD_DIGITS));
    starts_with_any(head, &[b"\x7FELF", b"UF2\n"])
        || record.is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit))
}
