//! PDFs, typeset with Typst. It is a crate of its own so that only the functions that make PDFs link
//! the typesetter and its fonts.
//!
//! A user's text reaches Typst as JSON data, never as markup.

mod breaks;
mod fit;
mod logos;
mod thread;
mod world;

use qrcode::QrCode;
use qrcode::render::svg;
use render::paper::Paper;
use shared::documents::Document;
use shared::ports::Typesetter;
use shared::{Error, Result};
use typst::foundations::Bytes;
use typst_layout::PagedDocument;

use self::breaks::allow_breaks;
use self::fit::{Size, fit};
use self::thread::run_in_turn;
use self::world::DocumentWorld;

/// Bytes of memory, by estimate, up to which a document's layout stays in Typst's caches.
const CACHED_BYTES: usize = 10_000_000;

pub struct Typst;

impl Typesetter for Typst {
    fn pdf(&self, document: &Document) -> Result<Vec<u8>> {
        let mut paper = Paper::of(document)?;
        fit(&mut paper, document.language);
        // A logo that cannot be decoded must not keep an invoice from being printed.
        let logo = document
            .logo
            .clone()
            .and_then(|stored| run_in_turn(|| logos::printable(stored)).unwrap_or_default());
        run_in_turn(move || {
            let _eviction = Eviction::after(&paper);
            match &logo {
                Some(logo) => typeset(&paper, Some(logo)).or_else(|_| typeset(&paper, None)),
                None => typeset(&paper, None),
            }
        })?
    }
}

/// Empties Typst's caches when it is dropped, so also after a panic.
struct Eviction {
    /// What was last used more documents ago than this goes.
    age: usize,
}

impl Eviction {
    /// A short document leaves what the next is likely to use too. A long one leaves nothing, or it
    /// would still be in memory while the next is set.
    fn after(paper: &Paper) -> Self {
        Self { age: usize::from(Size::of(paper).memory <= CACHED_BYTES) }
    }
}

impl Drop for Eviction {
    fn drop(&mut self) {
        typst::comemo::evict(self.age);
    }
}

fn typeset(paper: &Paper, logo: Option<&[u8]>) -> Result<Vec<u8>> {
    let mut data = serde_json::json!(paper);
    for name in
        ["merchant", "facts", "parties", "title", "introduction", "tables", "notes", "transfers"]
    {
        allow_breaks(&mut data[name]);
    }
    // An address must stay as it is.
    for (place, table) in paper.tables.iter().enumerate() {
        data["tables"][place]["links"] = serde_json::json!(table.links);
    }
    data["has_logo"] = logo.is_some().into();
    let mut files = vec![("data.json", Bytes::from_string(data.to_string()))];
    files.extend(logo.map(|logo| ("logo", Bytes::new(logo.to_vec()))));
    if let Some(link) = &paper.link {
        let code = QrCode::new(&link.url).map_err(|error| Error::fault("a QR code", error))?;
        let image = code.render::<svg::Color<'_>>().quiet_zone(false).build();
        files.push(("code.svg", Bytes::from_string(image)));
    }
    // Only an invoice has such a code, and it has one currency.
    if let Some(code) = paper.transfers.iter().find_map(|transfer| transfer.code.as_ref()) {
        let image = code.svg().ok_or_else(|| Error::fault("a QR code", "it is too long"))?;
        files.push(("transfer.svg", Bytes::from_string(image)));
    }
    let failed = |errors: typst::ecow::EcoVec<typst::diag::SourceDiagnostic>| {
        Error::fault("typesetting", errors.first().map_or("", |error| &error.message))
    };
    let pages = typst::compile::<PagedDocument>(&DocumentWorld { files }).output.map_err(failed)?;
    typst_pdf::pdf(&pages, &typst_pdf::PdfOptions::default()).map_err(failed)
}
