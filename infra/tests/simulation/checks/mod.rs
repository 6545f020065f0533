//! Holds the product against the model after each round. No fault is injected meanwhile.

mod books;
mod closings;
mod created;
mod inbox;
mod invoice;
mod lists;
mod schedules;

use std::collections::BTreeSet;

use anyhow::Result;

pub use self::books::{books, soundness};
pub use self::lists::lists;
use crate::failure::require;
use crate::records::Records;
use crate::round::Outcome;
use crate::setup::Installation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Workers {
    MayLag,
    /// Everything that is due must have happened.
    HaveCaughtUp,
}

pub struct Checker<'a> {
    pub installation: &'a Installation,
    pub records: &'a mut Records,
    pub outcome: Outcome,
    pub workers: Workers,
}

impl Checker<'_> {
    /// Also brings the records up to date.
    pub async fn check_round(mut self) -> Result<()> {
        let known = self.records.invoices.len();
        self.records.transactions.append(&mut self.outcome.transactions);
        self.records.contacts.append(&mut self.outcome.contacts);
        self.records.pages.append(&mut self.outcome.pages);
        for (payment, invoice) in &self.outcome.gateway_payments {
            self.records.invoices[*invoice].gateway_payments.push(payment.clone());
        }
        self.check_creates().await?;
        self.check_series().await?;
        self.check_quotes().await?;
        self.check_closed_periods().await?;
        let mailed = self.read_inbox()?;
        for quote in &mut self.records.quotes {
            quote.check_messages(self.workers)?;
        }
        let mut to_age = BTreeSet::new();
        for invoice in 0..self.records.invoices.len() {
            let has_news = invoice >= known || mailed.contains(&invoice);
            let parts_before = self.records.invoices[invoice].state().parts();
            self.check_invoice(invoice, has_news).await?;
            let record = &self.records.invoices[invoice];
            let has_moved = invoice >= known || record.state().parts() != parts_before;
            if record.takes_schedules && (has_moved || self.workers == Workers::HaveCaughtUp) {
                to_age.insert(invoice);
            }
        }
        self.check_ageing(&to_age).await?;
        let Outcome { accounts: activity, has_worker_run, .. } = std::mem::take(&mut self.outcome);
        let accounts = &mut self.records.accounts;
        accounts.check_round(self.installation, activity, has_worker_run, self.workers).await?;
        self.check_open_pages()
    }

    fn check_open_pages(&self) -> Result<()> {
        let open = self.installation.world.stripe.books().ids("cs_", "open");
        let mut invoices = BTreeSet::new();
        for page in self.records.pages.iter().filter(|page| open.contains(&page.session)) {
            require!(
                invoices.insert(page.invoice),
                TwoOpenPages,
                "invoice {} has two",
                page.invoice
            );
        }
        Ok(())
    }
}
