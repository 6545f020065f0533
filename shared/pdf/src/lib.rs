//! PDFs, typeset with Typst. It is a crate of its own so that only the functions that make PDFs link
//! the typesetter and its fonts.
//!
//! A user's text reaches Typst as JSON data, never as markup.

mod world;

use qrcode::QrCode;
use qrcode::render::svg;
use render::paper::Paper;
use serde_json::Value;
use shared::documents::Document;
use shared::ports::Typesetter;
use shared::{Error, Result};
use typst::foundations::Bytes;
use typst_layout::PagedDocument;

use self::world::Desk;

/// A longer run of letters may break anywhere, so that it cannot run off the page.
const LONGEST_WORD: usize = 32;

pub struct Typst;

impl Typesetter for Typst {
    fn pdf(&self, document: &Document) -> Result<Vec<u8>> {
        let paper = Paper::of(document)?;
        let pdf = match &document.logo {
            // A logo that cannot be decoded must not keep an invoice from being printed.
            Some(logo) => typeset(&paper, Some(logo)).or_else(|_| typeset(&paper, None)),
            None => typeset(&paper, None),
        };
        // Typst remembers what it has laid out. Only what the next document also uses is worth it.
        typst::comemo::evict(1);
        pdf
    }
}

fn typeset(paper: &Paper, logo: Option<&[u8]>) -> Result<Vec<u8>> {
    let mut data = serde_json::json!(paper);
    for name in ["merchant", "facts", "parties", "title", "introduction", "tables", "notes"] {
        allow_breaks(&mut data[name]);
    }
    data["has_logo"] = logo.is_some().into();
    let mut files = vec![("data.json", Bytes::from_string(data.to_string()))];
    files.extend(logo.map(|logo| ("logo", Bytes::new(logo.to_vec()))));
    if let Some([_, url]) = &paper.link {
        let code = QrCode::new(url).map_err(|error| Error::fault("a QR code", error))?;
        files.push((
            "code.svg",
            Bytes::from_string(code.render::<svg::Color<'_>>().quiet_zone(false).build()),
        ));
    }
    let failed = |errors: typst::ecow::EcoVec<typst::diag::SourceDiagnostic>| {
        Error::fault("typesetting", errors.first().map_or("", |error| &error.message))
    };
    let pages = typst::compile::<PagedDocument>(&Desk { files }).output.map_err(failed)?;
    typst_pdf::pdf(&pages, &typst_pdf::PdfOptions::default()).map_err(failed)
}

fn allow_breaks(value: &mut Value) {
    match value {
        Value::String(text) => {
            let mut run = 0;
            let letters = text.chars().filter(|c| *c != '\r').flat_map(|letter| {
                // Scripts from U+2E80 on, such as Chinese, break between any two letters anyway.
                run = if letter.is_whitespace() || letter >= '\u{2e80}' { 0 } else { run + 1 };
                (run > LONGEST_WORD && letter.is_alphanumeric())
                    .then_some('\u{200b}')
                    .into_iter()
                    .chain([letter])
            });
            *text = letters.collect();
        }
        Value::Array(items) => items.iter_mut().for_each(allow_breaks),
        Value::Object(members) => members.values_mut().for_each(allow_breaks),
        _ => {}
    }
}
