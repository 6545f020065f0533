//! The lists below an invoice: its payments, and what can be downloaded.

use maud::{Markup, html};
use render::{status, ubl};
use shared::domain::transaction::{Status, Transaction};

use super::view::InvoicePage;
use crate::summary::badge;

impl InvoicePage<'_> {
    pub fn payments(&self) -> Markup {
        // A refund is shown only once it has settled.
        let is_shown = |payment: &&Transaction| {
            payment.refund_of.is_none() || payment.status == Status::Settled
        };
        let shown: Vec<&Transaction> = self.transactions.iter().filter(is_shown).collect();
        html! {
            @if !shown.is_empty() {
                section.card aria-labelledby="payments" {
                    h2 #payments { (self.language.text("pay.payments")) }
                    table.sums { @for payment in shown { (self.payment_row(payment)) } }
                }
            }
        }
    }

    fn payment_row(&self, payment: &Transaction) -> Markup {
        let language = self.language;
        let state = status::of_transaction(payment, language);
        // One for several invoices is mailed, and not shown to whoever has the link to one.
        let came_here_whole = self.invoice.account.book.times_put_towards(&payment.id) > 0;
        let has_receipt = payment.is_received() && state.is_none() && came_here_whole;
        let amount = if payment.refund_of.is_some() { -payment.amount } else { payment.amount };
        html! {
            tr {
                th scope="row" {
                    (payment.means(language))
                    @if let Some(state) = state { " " (badge(state)) }
                    br;
                    span.small.muted {
                        (language.date(self.location.zone.day(payment.received_at())))
                        @if has_receipt {
                            " · "
                            a href=(self.urls.receipt(&self.invoice.id, &payment.id)) {
                                (language.text("receipt")) " (PDF)"
                            }
                        }
                    }
                }
                td { (language.amount(payment.currency.of(amount))) }
            }
        }
    }

    pub fn documents(&self) -> Markup {
        let id = &self.invoice.id;
        let language = self.language;
        let has_xml = ubl::write(self.document).is_ok();
        let row = |name: &str, url_of: &dyn Fn(&str) -> String| {
            html! {
                tr {
                    th scope="row" { a href=(url_of("pdf")) { bdi { (name) } " (PDF)" } }
                    td.small {
                        @if has_xml { a href=(url_of("xml")) { (language.text("pay.e_invoice")) " (XML)" } }
                    }
                }
            }
        };
        html! {
            section.card.downloads aria-labelledby="documents" {
                h2 #documents { (language.text("pay.documents")) }
                table.sums {
                    (row(language.text("invoice"), &|extension| self.urls.invoice_document(id, extension)))
                    @for note in &self.credit_notes {
                        @let name = format!("{} {}", language.text("credit_note"), note.number);
                        (row(&name, &|extension| self.urls.credit_note_document(id, &note.id, extension)))
                    }
                    (self.file_rows())
                }
            }
        }
    }

    fn file_rows(&self) -> Markup {
        let decimal_mark = self.language.text("decimal_mark");
        html! {
            @for file in &self.invoice.files {
                tr {
                    th scope="row" {
                        a href=(self.urls.file(&self.invoice.id, &file.id)) { bdi { (file.name.as_str()) } }
                        @if let Some(description) = &file.description { br; span.small.muted { (description) } }
                    }
                    td.small.muted { (file_size(file.size, decimal_mark)) }
                }
            }
        }
    }
}

fn file_size(bytes: usize, decimal_mark: &str) -> String {
    let kilobytes = bytes.div_ceil(1_024);
    if kilobytes < 1_000 {
        return format!("{kilobytes} KB");
    }
    let tenths = (bytes * 10).div_ceil(1_048_576);
    format!("{}{decimal_mark}{} MB", tenths / 10, tenths % 10)
}
