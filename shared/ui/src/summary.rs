//! An invoice's lines and sums, as the pay page and the dashboard both show them.

use maud::{Markup, html};
use render::figures::Figures;
use render::schedule::ScheduleRows;
use render::status::Badge;
use shared::domain::invoice::Texts;
use shared::domain::language::Language;

use crate::components::status_badge;

pub fn badge(badge: Badge) -> Markup {
    status_badge(badge.tone, badge.word)
}

pub fn summary(texts: &Texts, figures: &Figures, language: Language) -> Markup {
    let aside = |text: &String| html! { p.written.aside.small.muted dir="auto" { (text) } };
    html! {
        @if let Some(text) = &texts.header { (aside(text)) }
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
        @for text in figures.notes.iter().chain(&texts.footer) { (aside(text)) }
    }
}

pub fn schedule_card(schedule: &ScheduleRows, language: Language) -> Markup {
    html! {
        section.card aria-labelledby="schedule" {
            h2 #schedule { (language.text("schedule")) }
            table.sums {
                tbody {
                    @for part in &schedule.parts {
                        tr {
                            th scope="row" {
                                (part.name)
                                @if let Some(state) = part.state { " " (badge(state)) }
                                br;
                                span.small.muted { (part.detail) }
                            }
                            td { (part.amount) }
                        }
                    }
                }
                tbody.totals { tr { th scope="row" { (schedule.sum_label) } td { (schedule.sum) } } }
            }
        }
    }
}
