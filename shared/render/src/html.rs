//! The HTML form of a mail. Mail programs need tables and inline styles, and may show no images.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use shared::ports::Letter;

use crate::account::AccountRow;
use crate::card::Card;
use crate::figures::Figures;
use crate::labelled::{Fact, Link};
use crate::message::Message;
use crate::transfer::Transfer;

const BODY: &str = "margin:0;padding:0;background:#f4f5f7;color:#1a1f2b;font:15px/1.5 -apple-system,\
    BlinkMacSystemFont,'Segoe UI',Inter,Roboto,Helvetica,Arial,sans-serif";
const MUTED: &str = "color:#596172";
const WRAP: &str = "overflow-wrap:anywhere;word-break:break-word";
const RULE: &str = "border-top:1px solid #e3e6eb";
const LOGO: &str = "height:36px;max-width:180px;object-fit:contain;vertical-align:middle;\
    margin-right:10px;border:0";
const CARD: &str = "background:#ffffff;border:1px solid #e3e6eb;border-radius:12px;padding:24px";

pub fn body(letter: &Letter, message: &Message, card: &Card) -> Markup {
    html! {
        (DOCTYPE)
        html lang=(letter.language.code()) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (message.subject) }
            }
            body style=(BODY) {
                table role="presentation" width="100%" cellpadding="0" cellspacing="0" {
                    tr { td align="center" style="padding:28px 12px" { (column(letter, message, card)) } }
                }
            }
        }
    }
}

fn column(letter: &Letter, message: &Message, card: &Card) -> Markup {
    let location = &letter.location;
    html! {
        div role="main" style={ "max-width:520px;text-align:left;" (WRAP) } {
            p style="margin:0 4px 16px;font-size:17px;font-weight:600" {
                @if let Some(logo) = letter.urls.logo(location) {
                    img src=(logo) alt="" height="36" style=(LOGO);
                }
                (location.name)
            }
            div style={ (CARD) ";border-top:4px solid " (location.brand.colour()) } {
                (content(letter, message, card))
            }
            @for Link { label, url } in &card.links {
                p style="margin:14px 4px 0;font-size:14px" { a href=(url) style="color:inherit" { (label) } }
            }
            @for line in &card.small_print {
                p style={ "margin:14px 4px 0;font-size:13px;" (MUTED) } { (line) }
            }
        }
    }
}

fn content(letter: &Letter, message: &Message, card: &Card) -> Markup {
    let colour = letter.location.brand.colour();
    html! {
        h1 dir="auto" style={ "margin:0;font-size:15px;font-weight:500;" (MUTED) } { (card.title) }
        p style="margin:2px 0;font-size:34px;line-height:1.2;font-weight:700" { (card.amount) }
        p style={ "margin:0 0 18px;" (MUTED) } { (card.when) }
        div style="margin-bottom:12px" { (PreEscaped(&message.html)) }
        @if let Some(words) = &letter.message {
            p dir="auto" style={ "margin:0 0 16px;padding:2px 0 2px 12px;white-space:pre-line;border-left:3px solid " (colour) } { (words) }
        }
        @if let Some(words) = &card.highlight {
            p style="margin:0 0 16px;padding:12px 14px;border-radius:8px;background:#f4f5f7" { (words) }
        }
        (fact_rows(&card.facts))
        @if let Some(Link { label, url }) = &card.button {
            a href=(url) style={
                "display:block;margin-top:20px;padding:13px 16px;border-radius:8px;text-align:center;"
                "font-weight:600;text-decoration:none;background:" (colour) ";color:" (colour.ink())
            } { (label) }
        }
        (paragraph(card.note.as_deref()))
        @for rows in &card.accounts { (account_table(rows)) }
        @for transfer in &card.transfers { (transfer_box(transfer)) }
        @if let Some(itemization) = &card.itemization {
            (paragraph(itemization.header.as_deref()))
            (figures_table(&itemization.figures))
            @for note in &itemization.figures.notes { (paragraph(Some(note))) }
            (paragraph(itemization.footer.as_deref()))
        }
        @if !card.schedule.is_empty() {
            h2 style="margin:24px 0 -8px;font-size:15px" { (letter.language.text("schedule")) }
            (account_table(&card.schedule))
        }
    }
}

/// A table for each, so that a long label does not squeeze another row's value.
fn fact_rows(facts: &[Fact]) -> Markup {
    html! {
        @for Fact { label, value } in facts {
            table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="font-size:14px" { tr {
                td style={ "padding:3px 12px 3px 0;white-space:nowrap;vertical-align:top;" (MUTED) } { (label) }
                td align="right" style="padding:3px 0" { (value) }
            } }
        }
    }
}

fn transfer_box(transfer: &Transfer) -> Markup {
    html! {
        div style="margin-top:20px;padding:12px 16px;border-radius:8px;background:#f4f5f7" {
            h2 style="margin:0 0 4px;font-size:15px" { (transfer.heading) }
            (fact_rows(&transfer.facts))
            @if let Some(advice) = transfer.advice {
                p style={ "margin:6px 0 0;font-size:13px;" (MUTED) } { (advice) }
            }
        }
    }
}

fn paragraph(text: Option<&str>) -> Markup {
    html! {
        @if let Some(text) = text {
            p dir="auto" style={ "margin:20px 0 0;font-size:14px;white-space:pre-line;" (MUTED) } { (text) }
        }
    }
}

struct Row<'a> {
    label: &'a str,
    detail: Option<&'a str>,
    amount: &'a str,
    url: Option<&'a str>,
}

fn account_table(rows: &[AccountRow]) -> Markup {
    let rows = rows.iter().map(|row| Row {
        label: &row.label,
        detail: row.detail.as_deref(),
        amount: &row.amount,
        url: row.url.as_deref(),
    });
    table(&rows.collect::<Vec<_>>())
}

fn figures_table(figures: &Figures) -> Markup {
    let lines = figures.lines.iter().map(|line| Row {
        label: &line.description,
        detail: line.detail.as_deref(),
        amount: &line.amount,
        url: None,
    });
    let sums = figures.sums.iter().map(|sum| Row {
        label: &sum.label,
        detail: None,
        amount: &sum.amount,
        url: None,
    });
    table(&lines.chain(sums).collect::<Vec<_>>())
}

/// The last row is the sum.
fn table(rows: &[Row<'_>]) -> Markup {
    html! {
        table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="margin-top:16px;font-size:14px" {
            @for (index, row) in rows.iter().enumerate() {
                @let weight = if index + 1 == rows.len() { 700 } else { 400 };
                @let cell = format!("padding:9px 0;vertical-align:top;{RULE};font-weight:{weight}");
                tr {
                    td style=(cell) {
                        @if let Some(url) = row.url { a href=(url) style="color:inherit" { (row.label) } } @else { (row.label) }
                        @if let Some(detail) = row.detail { br; span style={ "font-size:13px;" (MUTED) } { (detail) } }
                    }
                    td align="right" style={ (cell) ";padding-left:16px;white-space:nowrap" } { (row.amount) }
                }
            }
        }
    }
}
