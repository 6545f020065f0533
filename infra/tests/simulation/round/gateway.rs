//! Payers at Stripe's pages, and Stripe's webhooks.

use anyhow::Result;
use duebook_tests::fake_stripe::signed;
use futures_util::future::try_join_all;
use serde_json::Value;

use super::Round;
use crate::http::{Caller, Request, text};
use crate::model::{Command, Door};
use crate::records::Page;
use crate::setup::{BASE_URL, Installation};
use crate::world::Fault;

impl Round<'_> {
    pub(super) async fn pay(&self, caller: Caller, page: Page, tabs: usize) -> Result<()> {
        let stripe = &self.installation.world.stripe;
        let Some(payment) = stripe.books().pay(&page.session) else {
            self.note(caller, "find a page at Stripe over", &page.session);
            return Ok(());
        };
        self.note(caller, "pay at Stripe", format_args!("{payment} for invoice {}", page.invoice));
        self.outcome.borrow_mut().gateway_payments.insert(payment.clone(), page.invoice);
        let address = text(&stripe.books().get(&page.session)["success_url"]);
        let request = Request::get(address.trim_start_matches(BASE_URL)).through(Door::PayPage);
        let returns = (0..tabs).map(|tab| {
            let caller = Caller { process: caller.process + tab, ..caller };
            self.command(
                caller,
                page.invoice,
                Command::Return { payment: payment.clone() },
                &request,
            )
        });
        try_join_all(returns).await.map(drop)
    }
}

impl Installation {
    /// The merchants share the fake's one account, so each also hears of the other's payments.
    pub async fn stripe_webhook(&self, caller: Caller, event: Value) -> Result<()> {
        let world = &self.world;
        let fault = world.faults.draw(&[Fault::StripeWebhookLost, Fault::StripeWebhookRepeated]);
        self.note(
            caller,
            "webhook from Stripe",
            format_args!("{} with the fault {fault:?}", event["id"]),
        );
        match fault {
            Some(Fault::StripeWebhookLost) => return Ok(()),
            Some(_) => world.stripe.books().outbox.push(event.clone()),
            None => {}
        }
        for merchant in &self.merchants {
            let request = Request::post(format!("/stripe/{}", merchant.location), event.clone())
                .through(Door::PayPage)
                .with_header("stripe-signature", signed(&event).0);
            self.send_until_accepted(caller, request).await?;
        }
        Ok(())
    }
}
