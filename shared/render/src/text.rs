//! The plain-text form of a mail.

use shared::ports::Letter;
use shared::{Error, Result};

use crate::account::AccountRow;
use crate::card::{Card, Itemization};
use crate::message::{Message, one_line};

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
    let row = |label: &str, value: &str| {
        letter.language.say("labelled", &[&one_line(label), &one_line(value)])
    };

    let mut facts = vec![one_line(&card.title), card.amount.clone(), card.when.clone()];
    facts.extend(card.facts.iter().map(|fact| row(fact.label, &fact.value)));
    facts.retain(|fact| !fact.is_empty());
    let mut paragraphs = vec![message.trim().to_owned()];
    paragraphs.extend(letter.message.clone());
    paragraphs.extend(card.highlight.clone());
    paragraphs.push(facts.join("\n"));
    paragraphs.extend(card.button.as_ref().map(|link| format!("{}:\n{}", link.label, link.url)));
    paragraphs.extend(card.note.clone());
    let account_row = |listed: &AccountRow| {
        let line = match &listed.detail {
            Some(detail) => row(&format!("{} ({detail})", listed.label), &listed.amount),
            None => row(&listed.label, &listed.amount),
        };
        [Some(line), listed.url.clone()].into_iter().flatten().collect::<Vec<_>>().join("\n")
    };
    paragraphs.extend(card.accounts.iter().flatten().map(account_row));
    for transfer in &card.transfers {
        let mut lines = vec![transfer.heading.clone()];
        lines.extend(transfer.facts.iter().map(|fact| row(fact.label, &fact.value)));
        lines.extend(transfer.advice.map(String::from));
        paragraphs.push(lines.join("\n"));
    }
    if let Some(Itemization { header, figures, footer }) = &card.itemization {
        paragraphs.extend(header.clone());
        let lines = figures.lines.iter().map(|line| match &line.detail {
            Some(detail) => row(&format!("{} ({detail})", line.description), &line.amount),
            None => row(&line.description, &line.amount),
        });
        let sums = figures.sums.iter().map(|sum| row(&sum.label, &sum.amount));
        paragraphs.push(lines.collect::<Vec<_>>().join("\n"));
        paragraphs.push(sums.collect::<Vec<_>>().join("\n"));
        paragraphs.push(figures.notes.join("\n"));
        paragraphs.extend(footer.clone());
    }
    if !card.schedule.is_empty() {
        let heading = letter.language.text("schedule").to_owned();
        let lines = [heading].into_iter().chain(card.schedule.iter().map(account_row));
        paragraphs.push(lines.collect::<Vec<_>>().join("\n"));
    }
    paragraphs.extend(card.links.iter().map(|link| format!("{}:\n{}", link.label, link.url)));
    paragraphs.extend(card.small_print.clone());
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    Ok(paragraphs.join("\n\n") + "\n")
}
