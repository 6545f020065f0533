//! All that Typst can see: one template, the built-in fonts, and a document's few files.

use std::sync::LazyLock;

use typst::diag::{FileError, FileResult};
use typst::foundations::{Bytes, Datetime, Duration};
use typst::syntax::{FileId, Source};
use typst::text::{Font, FontBook};
use typst::utils::LazyHash;
use typst::{Library, LibraryExt, World};

struct Resources {
    library: LazyHash<Library>,
    book: LazyHash<FontBook>,
    fonts: Vec<Font>,
    template: Source,
}

/// Noto Sans has Latin, Greek and Cyrillic, DejaVu Sans has Hebrew, Arabic and many signs, and Droid
/// Sans Fallback has Chinese, Japanese and Korean. Typst chooses among them for each character.
static RESOURCES: LazyLock<Resources> = LazyLock::new(|| {
    let cjk_font =
        mupdf_fonts_droid::find_by_name("DroidSansFallback", false, false).map(|font| font.data);
    let files =
        [notosans::REGULAR_TTF, notosans::BOLD_TTF, dejavu::sans::regular(), dejavu::sans::bold()];
    let fonts: Vec<Font> = files
        .into_iter()
        .chain(cjk_font)
        .filter_map(|file| Font::new(Bytes::new(file), 0))
        .collect();
    Resources {
        library: LazyHash::new(Library::default()),
        book: LazyHash::new(FontBook::from_fonts(&fonts)),
        fonts,
        template: Source::detached(include_str!("paper.typ")),
    }
});

pub struct DocumentWorld {
    pub files: Vec<(&'static str, Bytes)>,
}

impl World for DocumentWorld {
    fn library(&self) -> &LazyHash<Library> {
        &RESOURCES.library
    }

    fn book(&self) -> &LazyHash<FontBook> {
        &RESOURCES.book
    }

    fn main(&self) -> FileId {
        RESOURCES.template.id()
    }

    fn source(&self, id: FileId) -> FileResult<Source> {
        (id == self.main()).then(|| RESOURCES.template.clone()).ok_or(FileError::AccessDenied)
    }

    fn file(&self, id: FileId) -> FileResult<Bytes> {
        let found = self.files.iter().find(|(name, _)| *name == id.vpath().get_without_slash());
        found.map(|(_, bytes)| bytes.clone()).ok_or(FileError::AccessDenied)
    }

    fn font(&self, index: usize) -> Option<Font> {
        RESOURCES.fonts.get(index).cloned()
    }

    fn today(&self, _: Option<Duration>) -> Option<Datetime> {
        None
    }
}
