//! An invoice's lines and sums, as the pay page and the dashboard both show them.

use maud::{Markup, html};
use render::figures::Figures;
use render::status::Badge;
use shared::domain::invoice::Details;
use shared::domain::language::Language;

use crate::components::status_badge;

pub fn badge(badge: Badge) -> Markup {
    status_badge(badge.tone, badge.word)
}

pub fn summary(details: &Details, figures: &Figures, language: Language) -> Markup {
    let aside = |text: &String| html! { p.written.aside.small.muted dir="auto" { (text) } };
    html! {
        @if let Some(text) = &details.texts.header { (aside(text)) }
        table.sums {
            thead.unseen {
                tr {
                    th scope="col" { (language.text("item")) }
                    th scope="col" { (language.text("amount")) }
                }
            }
            tbody {
                @for line in &figures.lines {
                    tr {
                        td {
                            bdi.written { (line.description) }
                            @if let Some(detail) = &line.detail { br; span.small.muted { (detail) } }
                        }
                        td { (line.amount) }
                    }
                }
            }
            tbody.totals {
                @for row in &figures.sums {
                    tr.sum[row.is_sum] {
                        th scope="row" { bdi { (row.label) } }
                        td { (row.amount) }
                    }
                }
            }
        }
        @for text in figures.notes.iter().chain(&details.texts.footer) { (aside(text)) }
    }
}
