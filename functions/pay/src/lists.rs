//! The lists below an invoice: its payments, and what can be downloaded.

use maud::{Markup, html};
use render::{status, ubl};
use shared::domain::transaction::Status;
use web::summary::badge;

use crate::view::View;

impl View<'_> {
    pub fn payments(&self) -> Markup {
        let language = self.language;
        let shown: Vec<_> = self
            .transactions
            .iter()
            .filter(|it| it.refund_of.is_none() || it.status == Status::Settled)
            .collect();
        html! {
            @if !shown.is_empty() {
                section.card aria-labelledby="payments" {
                    h2 #payments { (language.text("pay.payments")) }
                    table.sums {
                        @for it in shown {
                            tr {
                                th scope="row" {
                                    (it.means(language))
                                    @if let Some(word) = status::of_transaction(it, language) { " " (badge(word)) }
                                    br;
                                    span.small.muted {
                                        (language.date(self.location.zone.day(it.received_at())))
                                        @if it.is_received() && status::of_transaction(it, language).is_none() { " · " a href=(self.urls.receipt(&self.invoice.id, &it.id)) { (language.text("receipt")) " (PDF)" } }
                                    }
                                }
                                td { (language.amount(it.currency.of(if it.refund_of.is_some() { -it.amount } else { it.amount }))) }
                            }
                        }
                    }
                }
            }
        }
    }

    pub fn documents(&self) -> Markup {
        let (id, language) = (&self.invoice.id, self.language);
        let has_xml = ubl::write(self.document).is_ok();
        let row = |name: String, url: &dyn Fn(&str) -> String| {
            html! {
                tr {
                    th scope="row" { a href=(url("pdf")) { bdi { (name) } " (PDF)" } }
                    td.small { @if has_xml { a href=(url("xml")) { (language.text("pay.e_invoice")) " (XML)" } } }
                }
            }
        };
        html! {
            section.card.downloads aria-labelledby="documents" {
                h2 #documents { (language.text("pay.documents")) }
                table.sums {
                    (row(language.text("invoice").into(), &|extension| self.urls.invoice_document(id, extension)))
                    @for note in &self.credit_notes {
                        (row(format!("{} {}", language.text("credit_note"), note.number), &|extension| self.urls.credit_note_document(id, &note.id, extension)))
                    }
                    @for file in &self.invoice.files {
                        tr {
                            th scope="row" {
                                a href=(self.urls.file(id, &file.id)) { bdi { (file.name.as_str()) } }
                                @if let Some(description) = &file.description { br; span.small.muted { (description) } }
                            }
                            td.small.muted { (size(file.size).replace('.', language.text("decimal_mark"))) }
                        }
                    }
                }
            }
        }
    }
}

fn size(bytes: usize) -> String {
    match (bytes.div_ceil(1_024), (bytes * 10).div_ceil(1_048_576)) {
        (kilobytes @ ..1_000, _) => format!("{kilobytes} KB"),
        (_, tenths) => format!("{}.{} MB", tenths / 10, tenths % 10),
    }
}
