//! Runs a round's operations at once, and keeps what came of them for the checks.

mod closings;
mod commands;
mod gateway;
mod workers;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use futures_util::future::try_join_all;
use serde_json::json;
use tokio::time::sleep;

pub use self::closings::Closing;
use crate::accounts::Activity;
use crate::checks;
use crate::failure::require;
use crate::http::{Caller, NewInvoice, Request, Response, new_series, text};
use crate::model::Call;
use crate::plan::{Action, Operation, SeriesChange};
use crate::quotes::QuoteActivity;
use crate::records::{Page, Records, SeriesRecord};
use crate::setup::Installation;

const CONTACTS_AT_ONCE: usize = 30;

#[derive(Default)]
pub struct Outcome {
    /// By invoice.
    pub calls: BTreeMap<usize, Vec<Call>>,
    pub creates: Vec<Create>,
    pub new_series: Vec<SeriesRecord>,
    pub series_changes: BTreeMap<usize, SeriesChange>,
    pub pages: Vec<Page>,
    /// Stripe's ids, each with its invoice.
    pub gateway_payments: BTreeMap<String, usize>,
    pub transactions: BTreeMap<String, String>,
    pub contacts: BTreeMap<String, usize>,
    /// By merchant.
    pub closings: BTreeMap<usize, Closing>,
    pub accounts: Activity,
    pub quotes: QuoteActivity,
    pub has_worker_run: bool,
}

pub struct Create {
    pub caller: Caller,
    pub new: NewInvoice,
    /// `None` if a fault took it.
    pub response: Option<Response>,
}

pub struct Round<'a> {
    pub installation: &'a Installation,
    /// As they were before the round.
    pub records: &'a Records,
    commanded: BTreeSet<usize>,
    pub outcome: RefCell<Outcome>,
}

impl<'a> Round<'a> {
    pub async fn run(
        installation: &'a Installation,
        records: &'a Records,
        operations: Vec<Operation>,
    ) -> Result<Outcome> {
        let commanded = operations.iter().filter_map(|operation| match operation.action {
            Action::Command { invoice, .. } => Some(invoice),
            _ => None,
        });
        let round = Self {
            installation,
            records,
            commanded: commanded.collect(),
            outcome: RefCell::default(),
        };
        installation.world.faults.switch(true);
        try_join_all(operations.into_iter().map(|operation| Box::pin(round.perform(operation))))
            .await?;
        installation.world.faults.switch(false);
        Ok(round.outcome.into_inner())
    }

    pub fn note(&self, caller: Caller, name: &str, detail: impl std::fmt::Display) {
        self.installation.note(caller, name, detail);
    }

    async fn perform(&self, operation: Operation) -> Result<()> {
        let Operation { caller, delay, action } = operation;
        sleep(delay).await;
        if matches!(action, Action::Stream { .. } | Action::Drain | Action::RebuildLists) {
            self.outcome.borrow_mut().has_worker_run = true;
        }
        match action {
            Action::CreateInvoice(new) => {
                self.note(caller, "create an invoice", format_args!("through {:?}", new.door));
                let request =
                    new.request(&self.installation.merchants[caller.merchant], caller.operation);
                let response = self.installation.send(caller, &request).await?.response;
                self.outcome.borrow_mut().creates.push(Create { caller, new, response });
            }
            Action::Command { invoice, command, request } => {
                self.command(caller, invoice, command, &request).await?
            }
            Action::OnAccount { command, request } => {
                self.account_command(caller, command, &request).await?
            }
            Action::CreateQuote(quote) => self.create_quote(caller, quote).await?,
            Action::OnQuote { quote, command, tabs } => {
                self.quote_command(caller, quote, &command, tabs).await?
            }
            Action::CloseBooks { through } => self.close_books(caller, through).await?,
            Action::CreateSeries(series) => {
                self.note(caller, "create a series", "");
                let request = new_series(&series).with_idempotency_key(caller.operation);
                let made = self.installation.send_until_accepted(caller, request).await?;
                let id = text(&made["recurringinvoice"]["id"]);
                let record =
                    SeriesRecord { id, merchant: caller.merchant, is_deleted: false, series };
                self.outcome.borrow_mut().new_series.push(record);
            }
            Action::ChangeSeries { series, change } => {
                self.change_series(caller, series, change).await?
            }
            Action::PayAtStripe { page, tabs } => self.pay(caller, page, tabs).await?,
            Action::ChangeAtStripe(change) => {
                self.note(caller, "change at Stripe", format_args!("{change:?}"));
                change.apply(&mut self.installation.world.stripe.books());
            }
            Action::ChangeAtStripeAndTell(change) => {
                self.change_at_stripe_and_tell(caller, change).await?
            }
            Action::StripeWebhook(event) => self.installation.stripe_webhook(caller, event).await?,
            Action::Stream { workers } => self.installation.stream(caller, workers).await?,
            Action::Drain => self.installation.drain(caller).await?,
            Action::AddContacts => self.add_contacts(caller).await?,
            Action::RenameContact(id) => self.rename_contact(caller, id).await?,
            Action::ReadLists => {
                self.note(caller, "read the lists", "");
                checks::lists(self.installation, self.records, caller, &self.commanded).await?;
            }
            Action::RebuildLists => self.installation.rebuild_lists(caller).await?,
        }
        Ok(())
    }

    async fn change_series(
        &self,
        caller: Caller,
        series: usize,
        change: SeriesChange,
    ) -> Result<()> {
        self.note(caller, "change a series", format_args!("{series}: {change:?}"));
        let path = format!("/v2/recurringinvoices/{}", self.records.series[series].id);
        let is_paused = u8::from(change == SeriesChange::Pause);
        let request = match change {
            SeriesChange::Delete => Request::delete(path),
            _ => Request::put(path, json!({"recurringinvoice": {"is_paused": is_paused}})),
        };
        let reply = self.installation.send(caller, &request.repeatable()).await?;
        let response = reply.response.expect("a repeatable request ends with an answer");
        let is_deleted_already =
            change == SeriesChange::Delete && reply.is_disturbed && response.status == 404;
        require!(
            response.is_success() || is_deleted_already,
            WrongAnswer,
            "#{} got {response}",
            caller.operation
        );
        self.outcome.borrow_mut().series_changes.insert(series, change);
        Ok(())
    }

    async fn add_contacts(&self, caller: Caller) -> Result<()> {
        self.note(caller, "add contacts", CONTACTS_AT_ONCE);
        let location = &self.installation.merchants[caller.merchant].location;
        for place in 0..CONTACTS_AT_ONCE {
            let body = json!({"contact": {"location_id": location, "last_name": "0"}});
            let request = Request::post("/v2/contacts", body)
                .with_idempotency_key(format!("{}-{place}", caller.operation))
                .unlogged();
            let made = self.installation.send_until_accepted(caller, request).await?;
            self.outcome.borrow_mut().contacts.insert(text(&made["contact"]["id"]), 0);
        }
        Ok(())
    }

    async fn rename_contact(&self, caller: Caller, id: String) -> Result<()> {
        self.note(caller, "rename a contact", &id);
        let edit = self.records.contacts[&id] + 1;
        let body = json!({"contact": {"last_name": edit.to_string()}});
        let request = Request::put(format!("/v2/contacts/{id}"), body);
        self.installation.send_until_accepted(caller, request).await?;
        self.outcome.borrow_mut().contacts.insert(id, edit);
        Ok(())
    }
}
