//! Sends a command on an account, and keeps its answer for the model.

use anyhow::{Context, Result};

use super::kinds::REFUSED_ROW;
use crate::http::{Caller, Request, Response, text};
use crate::model::accounts::{Call, Command};
use crate::model::{Answer, Door};
use crate::round::Round;
use crate::setup::BASE_URL;
use crate::stripe::StripeChange;

impl Round<'_> {
    pub async fn account_command(
        &self,
        caller: Caller,
        command: Command,
        request: &Request,
    ) -> Result<()> {
        let accepted = self.call_on_account(caller, command.clone(), request).await?;
        match (command, accepted) {
            (Command::StartCardPayment { invoice, .. }, Some(response)) => {
                let page = response.location.context("a payer was sent nowhere")?;
                self.pay_by_card(caller, invoice, &page).await
            }
            _ => Ok(()),
        }
    }

    /// Returns the response if it is a success.
    async fn call_on_account(
        &self,
        caller: Caller,
        mut command: Command,
        request: &Request,
    ) -> Result<Option<Response>> {
        let log = &self.installation.world.log;
        log.line(format!("#{} on the accounts: {command:?}", caller.operation));
        let reply = self.installation.send(caller, request).await?;
        let (result, answer) = match &reply.response {
            None => ("answer lost", Answer::Lost),
            Some(response) if response.is_success() => ("accepted", Answer::Accepted),
            Some(Response { status, body, .. }) => {
                if body.contains("Allocation ") {
                    log.count(REFUSED_ROW);
                }
                ("refused", Answer::Refused { status: *status, body: body.clone() })
            }
        };
        log.count(format!("accounts: {}: {result}", command.name()));
        let accepted = reply.response.filter(Response::is_success);
        // Stripe knows it by this id.
        if let (Command::Refund { refund, .. }, Some(response)) = (&mut command, &accepted) {
            *refund = text(&response.json()["transaction"]["id"]);
        }
        let is_disturbed = reply.is_disturbed;
        let call = Call { operation: caller.operation, command, is_disturbed, answer };
        self.outcome.borrow_mut().accounts.calls.push(call);
        Ok(accepted)
    }

    async fn pay_by_card(&self, caller: Caller, invoice: usize, page: &str) -> Result<()> {
        let stripe = &self.installation.world.stripe;
        let Some(payment) = stripe.books().pay(page) else { return Ok(()) };
        self.outcome.borrow_mut().accounts.cards.insert(payment.clone(), invoice);
        let session = text(&stripe.books().get(&payment)["session"]);
        let address = text(&stripe.books().get(&session)["success_url"]);
        let request = Request::get(address.trim_start_matches(BASE_URL)).through(Door::PayPage);
        let command = Command::Return { payment: payment.into() };
        self.call_on_account(caller, command, &request).await.map(drop)
    }

    /// Its webhook comes at once, so that it meets the round's other calls.
    pub async fn change_at_stripe_and_tell(
        &self,
        caller: Caller,
        change: StripeChange,
    ) -> Result<()> {
        self.note(caller, "change at Stripe", format_args!("{change:?}"));
        let event = {
            let mut books = self.installation.world.stripe.books();
            let waiting = books.outbox.len();
            change.apply(&mut books);
            books.outbox.split_off(waiting).pop()
        };
        match event {
            Some(event) => self.installation.stripe_webhook(caller, event).await,
            None => Ok(()),
        }
    }
}
