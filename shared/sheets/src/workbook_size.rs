//! Measures a workbook before the library opens it. The library keeps every shared text and style in
//! memory, and a few bytes of a zip file can stand for millions of them.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::Event;
use shared::domain::limits;

use crate::Fault;
use crate::ration::Ration;
use crate::workbook::damaged;

/// Bytes that the library may keep of a workbook, by estimate.
const KEPT_BYTES: u64 = 100_000_000;
const XML_DEPTH: usize = 64;
/// How each entry of a zip file's directory starts.
const ENTRY_SIGNATURE: &[u8] = b"PK\x01\x02";
/// How the names end of the parts that the library reads besides the sheets.
const READ_PARTS: [&str; 4] = ["styles.xml", "sharedstrings.xml", "workbook.xml", ".rels"];

/// A part's declared size may be false, so each part is also unpacked and its bytes are counted.
pub fn check_size(file: &[u8]) -> Result<(), Fault> {
    // Opening the archive would already load its whole directory.
    if count_parts(file) > limits::WORKBOOK_PARTS {
        let most = limits::WORKBOOK_PARTS;
        return Err(too_large(&format!("A workbook may have at most {most} parts.")));
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let mut bytes_left = limits::WORKBOOK_BYTES;
    let mut text_bytes_left = limits::WORKBOOK_TEXT_BYTES;
    let mut kept = Kept::default();
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let path = part.enclosed_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_sheet = path.starts_with("xl/worksheets/") && path.ends_with(".xml");
        let room = if is_sheet { bytes_left } else { bytes_left.min(text_bytes_left) };
        if part.size() > room {
            return Err(unpacks_too_large());
        }
        let mut content = part.take(room + 1);
        let outcome = if is_sheet || READ_PARTS.iter().any(|name| path.ends_with(name)) {
            measure_xml(&mut content, &mut kept)
        } else {
            io::copy(&mut content, &mut io::sink()).map(drop).map_err(damaged)
        };
        let size = room + 1 - content.limit();
        if size > room {
            return Err(unpacks_too_large());
        }
        outcome?;
        bytes_left -= size;
        if !is_sheet {
            text_bytes_left -= size;
        }
    }
    Ok(())
}

pub fn count_parts(file: &[u8]) -> usize {
    let after_each_p = file.split(|byte| *byte == ENTRY_SIGNATURE[0]).skip(1);
    after_each_p.filter(|rest| rest.starts_with(&ENTRY_SIGNATURE[1..])).count()
}

fn too_large(limit: &str) -> Fault {
    Fault::of_file(format!("{limit} Save it as CSV."))
}

fn unpacks_too_large() -> Fault {
    too_large(&format!(
        "A workbook may unpack to at most {} bytes, {} of them outside its sheets.",
        limits::WORKBOOK_BYTES,
        limits::WORKBOOK_TEXT_BYTES
    ))
}

/// The elements that the library holds in memory whole.
#[derive(Clone, Copy)]
enum Element {
    /// Only until the next one.
    Cell,
    SharedText,
    /// Each has copies of a font and a number format.
    Style,
    PartOfStyle,
    Name,
}

impl Element {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "c" => Self::Cell,
            "si" => Self::SharedText,
            "xf" => Self::Style,
            "font" | "fill" | "border" | "numFmt" => Self::PartOfStyle,
            "sheet" | "definedName" | "Relationship" => Self::Name,
            _ => return None,
        })
    }
}

/// An estimate of what the library keeps.
#[derive(Default)]
struct Kept {
    bytes: u64,
    styles: u64,
    longest_part_of_style: u64,
}

impl Kept {
    fn add(&mut self, element: Element, length: u64) {
        match element {
            Element::Cell => {}
            Element::SharedText => self.bytes += length + 48,
            Element::Style => self.styles += 1,
            Element::PartOfStyle => {
                self.bytes += length + 256;
                self.longest_part_of_style = self.longest_part_of_style.max(length);
            }
            Element::Name => self.bytes += 2 * length + 256,
        }
    }

    fn total(&self) -> u64 {
        self.bytes + self.styles * (400 + 2 * self.longest_part_of_style)
    }
}

/// An element whose end has not been read yet.
struct Open {
    element: Option<Element>,
    start: u64,
}

fn measure_xml(part: impl Read, kept: &mut Kept) -> Result<(), Fault> {
    let ration = Ration::of(limits::SHEET_ROW_BYTES);
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(ration.limit(part)));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut open = Vec::<Open>::new();
    let mut held_elements = 0;
    loop {
        if held_elements == 0 {
            ration.renew(limits::SHEET_ROW_BYTES);
        }
        buffer.clear();
        let start = reader.buffer_position();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(_)) if open.len() == XML_DEPTH => {
                return Err(damaged("its XML is nested too deep"));
            }
            Ok(Event::Start(tag)) => {
                let element = Element::named(tag.local_name().as_ref());
                held_elements += usize::from(element.is_some());
                open.push(Open { element, start });
            }
            Ok(Event::End(_)) => {
                if let Some(Open { element: Some(element), start }) = open.pop() {
                    held_elements -= 1;
                    kept.add(element, reader.buffer_position() - start);
                }
            }
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(_) if ration.was_exceeded() => {
                let most = limits::SHEET_ROW_BYTES;
                return Err(too_large(&format!(
                    "A workbook's cell may have at most {most} bytes."
                )));
            }
            Err(error) => return Err(damaged(error)),
        }
        if kept.total() > KEPT_BYTES {
            return Err(too_large("This workbook has too many texts, styles or names to be read."));
        }
    }
}
