//! Checks that some order of a round's calls explains their answers, the quote and its one invoice.

use std::fmt::Write;

use anyhow::{Context, Result};
use serde_json::Value;

use super::MANY_TABS;
use crate::checks::{Checker, Workers};
use crate::failure::require;
use crate::http::{Request, cents, text};
use crate::kinds;
use crate::log::Log;
use crate::model::quote::{Call, Command, Offer, Status, View, endings};
use crate::model::{Answer, Line};
use crate::records::InvoiceRecord;
use crate::setup::BASE_URL;

impl Checker<'_> {
    /// Also adds the invoices of those that were accepted to the records.
    pub async fn check_quotes(&mut self) -> Result<()> {
        let known = self.records.quotes.len();
        self.records.quotes.append(&mut self.outcome.quotes.created);
        for place in 0..self.records.quotes.len() {
            let calls = self.outcome.quotes.calls.remove(&place).unwrap_or_default();
            let record = &mut self.records.quotes[place];
            let today = self.installation.local_time(record.merchant).date();
            let status = record.state().view.status;
            record.update_candidates(|quote| quote.pass_time(today));
            let has_news = place >= known || record.state().view.status != status;
            if has_news || !calls.is_empty() || self.workers == Workers::HaveCaughtUp {
                self.check_quote(place, &calls).await?;
            }
        }
        Ok(())
    }

    async fn check_quote(&mut self, place: usize, calls: &[Call]) -> Result<()> {
        let record = &self.records.quotes[place];
        let mut story = format!("quote {place}\nBefore the round: {:?}", record.state().view);
        for Call { operation, command, answer } in calls {
            write!(story, "\n#{operation} {command:?}: {answer}")?;
        }
        let filter = format!("email={}", record.state().customer);
        let made = self.unknown_invoices(record.merchant, filter).await?;
        let invoices = made.len() + usize::from(record.invoice.is_some());
        require!(invoices <= 1, QuoteInvoicedTwice, "{story}\nIt has {invoices} invoices.");

        let merchant = &self.installation.merchants[record.merchant];
        let request = Request::get(format!("/v2/quotes/{}", record.id));
        let shown = self.installation.fetch(merchant, request).await?["quote"].take();
        let seen = view(&shown)?;
        let mut fitting = endings(&record.candidates, calls);
        require!(!fitting.is_empty(), WrongAnswer, "{story}\nNo order gives all of these answers.");
        fitting.retain(|quote| quote.view == seen);
        require!(!fitting.is_empty(), WrongQuote, "{story}\nNo order leaves it as {seen:?}.");
        self.records.quotes[place].candidates = fitting;

        let is_accepted = seen.status == Status::Accepted;
        require!(is_accepted == (invoices == 1), WrongInvoices, "{story}\nIt has {invoices}.");
        if let Some(row) = made.first() {
            self.add_invoice_of_quote(place, row)?;
        }
        self.check_link_to_invoice(place, &shown)?;
        count_kinds(calls, !made.is_empty(), &self.installation.world.log);
        Ok(())
    }

    /// The model of one invoice then holds it against the revision that was accepted.
    fn add_invoice_of_quote(&mut self, place: usize, row: &Value) -> Result<()> {
        let quote = &mut self.records.quotes[place];
        require!(row["quote_id"] == quote.id, WrongInvoices, "{row} does not name quote {place}");
        let id = text(&row["id"]);
        quote.invoice = Some(id.clone());
        let invoice = quote.state().invoice(self.installation.local_time(quote.merchant));
        let record = InvoiceRecord::new(id, quote.merchant, invoice);
        self.add_record(
            InvoiceRecord { takes_schedules: true, ..record },
            format!("quote {place}"),
        );
        Ok(())
    }

    /// The quote names its invoice, and whoever accepted was sent to its pay page.
    fn check_link_to_invoice(&mut self, place: usize, shown: &Value) -> Result<()> {
        let invoice = self.records.quotes[place].invoice.as_deref();
        let named = shown["quick_invoice_id"].as_str();
        require!(named == invoice, WrongQuote, "quote {place} names {named:?}, not {invoice:?}");
        let pay_page = invoice.map(|id| format!("{BASE_URL}/quickinvoice/?id={id}"));
        for page in self.outcome.quotes.next_pages.remove(&place).unwrap_or_default() {
            require!(Some(&page) == pay_page.as_ref(), WrongAnswer, "quote {place} led to {page}");
        }
        Ok(())
    }
}

fn view(record: &Value) -> Result<View> {
    let status = Status::ALL.into_iter().find(|status| record["status"] == status.name());
    let description = text(&record["lines"][0]["description"]);
    Ok(View {
        status: status.with_context(|| format!("a quote has the status {}", record["status"]))?,
        revision: record["revision"].as_u64().unwrap_or_default(),
        offer: Offer {
            line: Line { description, price: cents(&record["total"])? },
            valid_until: text(&record["valid_until"]).parse()?,
        },
    })
}

fn count_kinds(calls: &[Call], has_made_invoice: bool, log: &Log) {
    let accepts =
        Vec::from_iter(calls.iter().filter(|call| matches!(call.command, Command::Accept(_))));
    let taken = accepts.iter().filter(|call| matches!(call.answer, Answer::Accepted)).count();
    if has_made_invoice && taken >= MANY_TABS {
        log.count(kinds::ACCEPTED_IN_MANY_TABS);
    }
    let is_revision = |call: &Call| matches!(call.command, Command::Revise(_));
    if !accepts.is_empty() && calls.iter().any(is_revision) {
        log.count(kinds::ACCEPTED_BESIDE_REVISION);
    }
    if accepts.iter().any(|call| call.is_from_old_tab()) {
        log.count(kinds::ACCEPTED_FROM_OLD_TAB);
    }
    if accepts.iter().any(|call| call.is_too_late()) {
        log.count(kinds::ACCEPTED_TOO_LATE);
    }
}
