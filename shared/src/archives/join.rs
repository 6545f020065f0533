//! Joins the pieces into one ZIP, which goes to the bucket while it is being written. The files are
//! copied as they were compressed, and only one piece and one part are in memory at a time.

use std::collections::HashMap;
use std::io::{self, Cursor, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_trait::async_trait;
use bytes::Bytes;
use domain::ids::ArchiveId;
use zip::result::ZipResult;
use zip::write::StreamWriter;
use zip::{ZipArchive, ZipWriter};

use super::Archive;
use super::piece::{path_in, read_object, zip_failed};
use crate::ports::{LEAST_PART_BYTES, ObjectParts};
use crate::records::objects;
use crate::{App, Result};

/// Bytes of a file's name before its extension. File systems take 255 in all.
const STEM_BYTES: usize = 120;

/// Returns the size of the ZIP. `first_piece` goes before the stored ones.
pub(super) async fn join_pieces(app: &App, archive: &Archive, first_piece: Bytes) -> Result<usize> {
    let output = Output::default();
    let mut zip = ZipWriter::new_stream(output.clone());
    let mut paths = Paths::default();
    copy_files(first_piece, &mut zip, &mut paths).map_err(zip_failed)?;
    let mut joiner = Joiner {
        app,
        id: &archive.id,
        pieces: 0..archive.pieces,
        zip: Some(zip),
        paths,
        output,
        bytes: 0,
    };
    app.files.put_in_parts(&objects::archive(&archive.id), &mut joiner).await?;
    Ok(joiner.bytes)
}

type Zip = ZipWriter<StreamWriter<Output>>;

struct Joiner<'a> {
    app: &'a App,
    id: &'a ArchiveId,
    /// Those that are still to be copied.
    pieces: Range<usize>,
    /// `None` once it is finished.
    zip: Option<Zip>,
    paths: Paths,
    output: Output,
    /// Handed over so far.
    bytes: usize,
}

#[async_trait]
impl ObjectParts for Joiner<'_> {
    async fn next_part(&mut self) -> Result<Option<Bytes>> {
        while self.output.unsent().len() < LEAST_PART_BYTES {
            let Some(mut zip) = self.zip.take() else { break };
            let Some(number) = self.pieces.next() else {
                zip.finish().map_err(zip_failed)?;
                break;
            };
            let piece = read_object(self.app, &objects::archive_piece(self.id, number)).await?;
            copy_files(piece, &mut zip, &mut self.paths).map_err(zip_failed)?;
            self.zip = Some(zip);
        }
        let part = std::mem::take(&mut *self.output.unsent());
        self.bytes += part.len();
        Ok((!part.is_empty()).then(|| part.into()))
    }
}

fn copy_files(piece: Bytes, zip: &mut Zip, paths: &mut Paths) -> ZipResult<()> {
    let mut piece = ZipArchive::new(Cursor::new(piece))?;
    for place in 0..piece.len() {
        let file = piece.by_index_raw(place)?;
        let path = paths.unique(path_in(&file.name()?));
        zip.raw_copy_file_rename(file, path)?;
    }
    Ok(())
}

/// What the ZIP's writer has written. It is shared, because that writer keeps what it is given.
#[derive(Clone, Default)]
struct Output(Arc<Mutex<Vec<u8>>>);

impl Output {
    fn unsent(&self) -> MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unsent().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// How often each path has been asked for. Case is ignored, as Windows and macOS ignore it.
#[derive(Default)]
struct Paths(HashMap<String, usize>);

impl Paths {
    /// A repeat becomes `Invoice-7 (2).pdf`. No document's own name has brackets.
    fn unique(&mut self, path: &str) -> String {
        let (stem, extension) = path.rsplit_once('.').unwrap_or((path, ""));
        let stem = &stem[..stem.floor_char_boundary(STEM_BYTES)];
        let count = self.0.entry(format!("{stem}.{extension}").to_uppercase()).or_default();
        *count += 1;
        match *count {
            1 => format!("{stem}.{extension}"),
            repeat => format!("{stem} ({repeat}).{extension}"),
        }
    }
}
