//! The plain-text form of a mail.

use shared::ports::Letter;
use shared::{Error, Result};

use crate::card::{Card, TEST_NOTICE};
use crate::message::{Message, one_line};
use crate::statement::Row;

/// Mail programs wrap text themselves, and a wrapped link is a broken one.
const UNWRAPPED: usize = 10_000;

pub fn body(letter: &Letter, message: &Message, card: &Card) -> Result<String> {
    let reader = html2text::config::plain_no_decorate()
        .link_footnotes(true)
        .raw_mode(true)
        .allow_width_overflow();
    let message = reader
        .string_from_read(message.html.as_bytes(), UNWRAPPED)
        .map_err(|error| Error::fault("a mail template", error))?;
    let rows = |rows: &[Row]| {
        let lines = rows.iter().map(|(label, amount)| format!("{}: {amount}", one_line(label)));
        lines.collect::<Vec<_>>().join("\n")
    };

    let mut facts = vec![one_line(&card.title), card.amount.clone(), card.when.clone()];
    facts.extend(card.facts.iter().map(|(label, value)| format!("{label}: {}", one_line(value))));
    let mut paragraphs = vec![message.trim().to_owned(), facts.join("\n")];
    paragraphs.extend(card.button.as_ref().map(|(label, url)| format!("{label}:\n{url}")));
    paragraphs.extend(card.note.clone());
    if let Some((header, statement, footer)) = &card.statement {
        paragraphs.extend(header.clone());
        paragraphs.extend([rows(&statement.lines), rows(&statement.sums)]);
        paragraphs.extend(footer.clone());
    }
    paragraphs.extend(card.help.clone());
    paragraphs.extend(letter.location.test.then(|| TEST_NOTICE.to_owned()));
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Ok(paragraphs.join("\n\n") + "\n")
}
