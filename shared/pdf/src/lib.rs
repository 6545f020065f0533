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

use self::world::DocumentWorld;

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
        // Typst caches its layouts. Keep only those that the next document uses too.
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
    if let Some(link) = &paper.link {
        let code = QrCode::new(&link.url).map_err(|error| Error::fault("a QR code", error))?;
        let image = code.render::<svg::Color<'_>>().quiet_zone(false).build();
        files.push(("code.svg", Bytes::from_string(image)));
    }
    let failed = |errors: typst::ecow::EcoVec<typst::diag::SourceDiagnostic>| {
        Error::fault("typesetting", errors.first().map_or("", |error| &error.message))
    };
    let pages = typst::compile::<PagedDocument>(&DocumentWorld { files }).output.map_err(failed)?;
    typst_pdf::pdf(&pages, &typst_pdf::PdfOptions::default()).map_err(failed)
}

fn with_break_points(text: &str) -> String {
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    let mut result = String::with_capacity(text.len());
    let mut word_length = 0;
    for letter in text.chars().filter(|letter| *letter != '\r') {
        // Scripts from U+2E80 on, such as Chinese, break between any two letters anyway.
        let ends_word = letter.is_whitespace() || letter >= '\u{2e80}';
        word_length = if ends_word { 0 } else { word_length + 1 };
        if word_length > LONGEST_WORD && letter.is_alphanumeric() {
            result.push(ZERO_WIDTH_SPACE);
        }
        result.push(letter);
    }
    result
}

fn allow_breaks(value: &mut Value) {
    match value {
        Value::String(text) => *text = with_break_points(text),
        Value::Array(items) => items.iter_mut().for_each(allow_breaks),
        Value::Object(members) => members.values_mut().for_each(allow_breaks),
        _ => {}
    }
}
