//! Sends a command on a quote, and keeps its answer for the model.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use anyhow::Result;
use futures_util::future::try_join_all;
use tokio::time::sleep;

use super::{QuoteRecord, requests};
use crate::http::{Caller, Response, text};
use crate::model::Answer;
use crate::model::quote::{Call, Command, Quote};
use crate::round::Round;

impl Round<'_> {
    pub async fn create_quote(&self, caller: Caller, quote: Quote) -> Result<()> {
        self.note(caller, "quotes: create", format_args!("{quote:?}"));
        let location = &self.installation.merchants[caller.merchant].location;
        let request = requests::create(&quote, location, caller.operation);
        let made = self.installation.send_until_accepted(caller, request).await?;
        let record = QuoteRecord {
            id: text(&made["quote"]["id"]),
            merchant: caller.merchant,
            candidates: BTreeSet::from([quote]),
            invoice: None,
            messages: BTreeMap::new(),
        };
        self.outcome.borrow_mut().quotes.created.push(record);
        Ok(())
    }

    /// Each tab starts after its own delay. They go to the two processes in turn.
    pub async fn quote_command(
        &self,
        caller: Caller,
        quote: usize,
        command: &Command,
        tabs: Vec<Duration>,
    ) -> Result<()> {
        let line = format!("#{} on quote {quote}: {command:?}", caller.operation);
        self.installation.world.log.line(line);
        let calls = tabs.into_iter().enumerate().map(|(tab, delay)| async move {
            sleep(delay).await;
            self.call_on_quote(caller, tab, quote, command.clone()).await
        });
        try_join_all(calls.map(Box::pin)).await.map(drop)
    }

    async fn call_on_quote(
        &self,
        caller: Caller,
        tab: usize,
        quote: usize,
        command: Command,
    ) -> Result<()> {
        let caller = Caller { process: caller.process + tab, ..caller };
        let key = format!("{}-{tab}", caller.operation);
        let request = requests::command(&command, &self.records.quotes[quote].id, key);
        let response = self.installation.send(caller, &request).await?.response;

        let activity = &mut self.outcome.borrow_mut().quotes;
        let (result, answer) = match response {
            None => ("answer lost", Answer::Lost),
            Some(response) if response.is_success() => {
                if command.is_by_customer() && matches!(command, Command::Accept(_)) {
                    let next_page = response.location.unwrap_or_default();
                    activity.next_pages.entry(quote).or_default().insert(next_page);
                }
                ("accepted", Answer::Accepted)
            }
            Some(Response { status, body, .. }) => ("refused", Answer::Refused { status, body }),
        };
        self.installation.world.log.count(format!("quotes: {}: {result}", command.name()));
        let call = Call { operation: caller.operation, command, answer };
        activity.calls.entry(quote).or_default().push(call);
        Ok(())
    }
}
