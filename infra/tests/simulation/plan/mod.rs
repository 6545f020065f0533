//! Draws a round's operations, before any of them starts.

mod closings;
mod commands;
mod edits;
mod new;
mod schedules;

use std::time::Duration;

use anyhow::Result;
use jiff::civil::Date;
use serde_json::Value;

use crate::http::{Caller, NewInvoice, Request};
use crate::model::{Command, Series, accounts, quote};
use crate::random::Random;
use crate::records::{Page, Records};
use crate::setup::Installation;
use crate::stripe::StripeChange;

pub struct Operation {
    pub caller: Caller,
    /// From the start of the round.
    pub delay: Duration,
    pub action: Action,
}

pub enum Action {
    CreateInvoice(NewInvoice),
    Command {
        invoice: usize,
        command: Command,
        request: Request,
    },
    OnAccount {
        command: accounts::Command,
        request: Request,
    },
    CreateQuote(quote::Quote),
    OnQuote {
        quote: usize,
        command: quote::Command,
        /// It is sent from each, after that delay.
        tabs: Vec<Duration>,
    },
    /// An earlier day than before, or none, reopens them.
    CloseBooks {
        through: Option<Date>,
    },
    CreateSeries(Series),
    ChangeSeries {
        series: usize,
        change: SeriesChange,
    },
    /// The payer completes the page, and comes back in this many tabs.
    PayAtStripe {
        page: Page,
        tabs: usize,
    },
    ChangeAtStripe(StripeChange),
    /// Its webhook comes in the same round.
    ChangeAtStripeAndTell(StripeChange),
    StripeWebhook(Value),
    /// The table's stream brings the new jobs to one worker, or to both.
    Stream {
        workers: usize,
    },
    Drain,
    /// Many rows at once, so that a list is folded.
    AddContacts,
    RenameContact(String),
    ReadLists,
    RebuildLists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesChange {
    Pause,
    Resume,
    Delete,
}

/// The operations on one subject, with those of Stripe, the workers and the books.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    Invoices,
    Accounts,
    Schedules,
    Quotes,
    /// It has episodes of its own, so only this option runs it
    Autopay,
}

#[derive(Clone, Copy)]
enum Choice {
    CreateInvoice,
    Command,
    ConcurrentEdits,
    OnAccounts,
    OnSchedules,
    OnQuotes,
    Closing,
    Series,
    PayAtStripe,
    ChangeAtStripe,
    StripeWebhook,
    Stream,
    Drain,
    AddContacts,
    RenameContact,
    ReadLists,
    RebuildLists,
}

impl Choice {
    fn belongs_to(self, part: Part) -> bool {
        use Choice::*;
        match self {
            Closing | ChangeAtStripe | StripeWebhook | Stream | Drain | RebuildLists => true,
            OnAccounts => part == Part::Accounts,
            OnSchedules => part == Part::Schedules,
            OnQuotes => part == Part::Quotes,
            PayAtStripe => matches!(part, Part::Invoices | Part::Schedules),
            _ => part == Part::Invoices,
        }
    }
}

const CHOICES: [(usize, Choice); 17] = [
    (12, Choice::CreateInvoice),
    (110, Choice::Command),
    (8, Choice::ConcurrentEdits),
    (100, Choice::OnAccounts),
    (55, Choice::OnSchedules),
    (30, Choice::OnQuotes),
    (16, Choice::Closing),
    (4, Choice::Series),
    (40, Choice::PayAtStripe),
    (18, Choice::ChangeAtStripe),
    (14, Choice::StripeWebhook),
    (14, Choice::Stream),
    (8, Choice::Drain),
    (6, Choice::AddContacts),
    (4, Choice::RenameContact),
    (4, Choice::ReadLists),
    (1, Choice::RebuildLists),
];
const MOST_AT_ONCE: usize = 8;
/// To have their list folded.
const ENOUGH_CONTACTS: usize = 200;

pub struct Planner<'a> {
    pub installation: &'a Installation,
    pub records: &'a mut Records,
    pub random: &'a Random,
    pub only: Option<Part>,
    /// The number of the round's first operation.
    pub first: usize,
    pub planned: Vec<Operation>,
}

impl Planner<'_> {
    /// A choice with nothing to act on is drawn again.
    pub async fn plan_round(mut self) -> Result<Vec<Operation>> {
        if self.only.is_none_or(|part| part == Part::Accounts) {
            self.stock_accounts().await?;
        }
        let mut choices = CHOICES.to_vec();
        choices.retain(|(_, choice)| self.only.is_none_or(|part| choice.belongs_to(part)));
        let size = 1 + self.random.index(MOST_AT_ONCE);
        while self.planned.len() < size {
            self.plan(self.random.weighted(&choices)).await?;
        }
        Ok(self.planned)
    }

    /// Of the operation that is being drawn.
    pub fn number(&self) -> usize {
        self.first + self.planned.len()
    }

    pub fn add(&mut self, merchant: usize, action: Action) {
        let caller = Caller { operation: self.number(), merchant, process: self.random.index(2) };
        let delay = Duration::from_millis(self.random.index(30) as u64);
        self.planned.push(Operation { caller, delay, action });
    }

    fn has_planned(&self, is_match: impl Fn(&Action) -> bool) -> bool {
        self.planned.iter().any(|operation| is_match(&operation.action))
    }

    async fn plan(&mut self, choice: Choice) -> Result<()> {
        let merchant = self.random.index(2);
        match choice {
            Choice::CreateInvoice => self.plan_invoice(merchant).await?,
            Choice::Command => self.plan_command().await?,
            Choice::ConcurrentEdits => self.plan_concurrent_edits().await?,
            Choice::OnAccounts => self.plan_on_accounts(),
            Choice::OnSchedules => self.plan_on_schedules(merchant).await?,
            Choice::OnQuotes => self.plan_on_quotes(merchant),
            Choice::Closing => self.plan_closing(merchant).await?,
            Choice::Series => self.plan_series(merchant),
            Choice::PayAtStripe => self.plan_payment(),
            Choice::ChangeAtStripe => {
                let change =
                    StripeChange::draw(self.random, &self.installation.world.stripe.books());
                if let Some(change) = change {
                    self.add(merchant, Action::ChangeAtStripe(change));
                }
            }
            Choice::StripeWebhook => self.plan_webhook(),
            Choice::Stream => {
                self.add(merchant, Action::Stream { workers: 1 + self.random.index(2) })
            }
            Choice::Drain => self.add(merchant, Action::Drain),
            Choice::AddContacts if self.records.contacts.len() > ENOUGH_CONTACTS => {}
            Choice::AddContacts => self.add(0, Action::AddContacts),
            Choice::RenameContact => self.plan_rename(),
            Choice::ReadLists => self.add(merchant, Action::ReadLists),
            Choice::RebuildLists => self.add(merchant, Action::RebuildLists),
        }
        Ok(())
    }

    fn plan_payment(&mut self) {
        let open = self.installation.world.stripe.books().ids("cs_", "open");
        let mut pages = self.records.pages.clone();
        pages.retain(|page| open.contains(&page.session));
        if let Some(page) = self.random.recent(&pages) {
            let merchant = self.records.invoices[page.invoice].merchant;
            self.add(merchant, Action::PayAtStripe { page, tabs: self.random.index(4) });
        }
    }

    /// Any of the waiting events, so they come late and out of order.
    fn plan_webhook(&mut self) {
        let mut books = self.installation.world.stripe.books();
        if !books.outbox.is_empty() {
            let place = self.random.index(books.outbox.len());
            let event = books.outbox.remove(place);
            self.add(0, Action::StripeWebhook(event));
        }
    }

    fn plan_rename(&mut self) {
        let contacts = Vec::from_iter(self.records.contacts.keys().cloned());
        let Some(id) = self.random.pick(&contacts) else { return };
        if !self
            .has_planned(|action| matches!(action, Action::RenameContact(other) if *other == id))
        {
            self.add(0, Action::RenameContact(id));
        }
    }
}
