//! A snapshot's bytes: Zstandard around one line for each record, in the order of the ids. A line is
//! the id, the version, the format and the record's JSON, with tabs between them.

use std::io::{self, BufRead, BufReader, Write};

use crate::ports::Item;
use crate::{Error, Result};

pub struct Line<'a> {
    pub id: &'a str,
    pub version: u64,
    pub format: u32,
    pub data: &'a str,
}

impl<'a> Line<'a> {
    /// `row` is an item of the list's partition.
    pub fn of(row: &'a Item) -> Self {
        Self { id: &row.key.sort, version: row.version, format: row.format, data: &row.data }
    }

    fn parse(text: &'a str) -> Option<Self> {
        let mut parts = text.trim_end_matches('\n').splitn(4, '\t');
        Some(Self {
            id: parts.next()?,
            version: parts.next()?.parse().ok()?,
            format: parts.next()?.parse().ok()?,
            data: parts.next()?,
        })
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::fault("a snapshot is damaged, and duebook rebuild mends it", cause)
}

/// Holds one line at a time.
pub fn read(bytes: &[u8], mut visit: impl FnMut(Line<'_>) -> Result<()>) -> Result<()> {
    let mut lines =
        BufReader::with_capacity(1 << 16, zstd::Decoder::with_buffer(bytes).map_err(damaged)?);
    let mut text = String::new();
    while lines.read_line(&mut text).map_err(damaged)? > 0 {
        visit(Line::parse(&text).ok_or_else(|| damaged("a line is cut short"))?)?;
        text.clear();
    }
    Ok(())
}

pub struct Writer(io::BufWriter<zstd::Encoder<'static, Vec<u8>>>);

fn unwritten(cause: impl std::fmt::Display) -> Error {
    Error::fault("writing a snapshot", cause)
}

impl Writer {
    pub fn new() -> Result<Self> {
        let mut encoder = zstd::Encoder::new(Vec::new(), 1).map_err(unwritten)?;
        encoder.include_checksum(true).map_err(unwritten)?;
        Ok(Self(io::BufWriter::with_capacity(1 << 16, encoder)))
    }

    /// The ids must rise.
    pub fn add(&mut self, line: &Line<'_>) -> Result<()> {
        let Line { id, version, format, data } = line;
        writeln!(self.0, "{id}\t{version}\t{format}\t{data}").map_err(unwritten)
    }

    pub fn add_item(&mut self, row: &Item) -> Result<()> {
        self.add(&Line::of(row))
    }

    pub(super) fn finish(self) -> Result<Vec<u8>> {
        self.0.into_inner().map_err(unwritten)?.finish().map_err(unwritten)
    }
}
