//! Customers agree, stop and prepay.

use anyhow::{Context, Result};
use serde_json::json;

use super::record::{Ack, Consent, Customer};
use super::stripe::{Habit, save_method};
use super::{Episode, Exchange, kinds, path_of};
use crate::failure::require;
use crate::http::{Caller, Request, dollars, text};
use crate::model::{Cents, Door};

const PREPAYMENT: Cents = 2_000;

impl Episode {
    pub(super) fn customer(&self, place: usize) -> Customer {
        self.record.borrow().customers[place].clone()
    }

    /// Between rounds. The merchants take turns.
    pub(super) async fn add_customer(&self) -> Result<usize> {
        let place = self.record.borrow().customers.len();
        let merchant = place % self.installation.merchants.len();
        let email = format!("customer{place}@example.com");
        let own = &self.installation.merchants[merchant];
        let fields = json!({"location_id": own.location, "last_name": "Payer", "email": email});
        let request = Request::post("/v2/contacts", json!({"contact": fields}));
        let id = text(&self.installation.fetch(own, request).await?["contact"]["id"]);
        let customer = Customer { id, merchant, email, ..Customer::default() };
        self.record.borrow_mut().customers.push(customer);
        Ok(place)
    }

    /// False if another decision of theirs is still on its way.
    fn start_deciding(&self, customer: usize) -> bool {
        let record = &mut *self.record.borrow_mut();
        record.latest_consent(customer).is_none_or(|consent| consent.is_known)
            && !std::mem::replace(&mut record.customers[customer].is_deciding, true)
    }

    /// `name` is `autopaylink` or `portallink`.
    pub(super) async fn link(&self, caller: Caller, contact: &str, name: &str) -> Result<String> {
        let request = Request::post(format!("/v2/contacts/{contact}/{name}"), json!({}));
        let answer = self.installation.send_until_accepted(caller, request).await?;
        Ok(path_of(&text(&answer["link"]["url"])).into())
    }

    pub(super) async fn agree(&self, place: usize, habit: Habit, comes_back: bool) -> Result<()> {
        if !self.start_deciding(place) {
            return Ok(());
        }
        let customer = self.customer(place);
        let caller =
            self.begin(customer.merchant, "autopay: agree", format_args!("{place}: {habit:?}"));
        let link = self.link(caller, &customer.id, "autopaylink").await?;
        let form = Request::form(link, &[("consent", "1"), ("method", habit.method())]);
        let Exchange { sent, response, .. } = self.exchange(caller, form).await?;
        require!(response.status == 303, WrongAnswer, "#{} got {response}", caller.operation);
        let page = response.location.unwrap_or_default();
        let saved = save_method(&mut self.installation.world.stripe.books(), &page, habit);
        let (method, way_back) = saved.with_context(|| format!("{page} saves no method"))?;
        {
            let consents = &mut self.record.borrow_mut().consents;
            for earlier in consents.iter_mut().filter(|consent| consent.customer == place) {
                earlier.is_ending = true;
            }
            consents.push(Consent {
                customer: place,
                method: method.clone(),
                habit,
                agreed: sent,
                is_known: false,
                is_ending: false,
                ended: None,
            });
        }
        if comes_back {
            let request = Request::get(path_of(&way_back)).through(Door::PayPage);
            self.installation.send_until_accepted(caller, request).await?;
            // A job may have stored it a moment ago, and still be calling off the old one's charge.
            let ack = Ack { at: self.now(), is_disturbed: true };
            let consents = &mut self.record.borrow_mut().consents;
            for consent in consents.iter_mut().filter(|consent| consent.customer == place) {
                match consent.method == method {
                    true => consent.is_known = true,
                    false => _ = consent.ended.get_or_insert(ack),
                }
            }
        }
        Ok(())
    }

    pub(super) async fn stop(&self, place: usize) -> Result<()> {
        if !self.start_deciding(place) {
            return Ok(());
        }
        let customer = self.customer(place);
        let (kind, request) = match customer.stop_link.filter(|_| self.random.percent(60)) {
            Some(link) => (kinds::STOP_BY_LINK, Request::form(link, &[])),
            None => {
                let path = format!("/v2/contacts/{}/autopay", customer.id);
                (kinds::STOP_BY_MERCHANT, Request::delete(path))
            }
        };
        let caller = self.begin(customer.merchant, kind, place);
        let Exchange { acked, response, .. } = self.exchange(caller, request).await?;
        require!(acked.is_some(), WrongAnswer, "#{} got {response}", caller.operation);
        let consents = &mut self.record.borrow_mut().consents;
        for consent in consents.iter_mut().filter(|consent| consent.customer == place) {
            consent.ended = consent.ended.or(acked);
        }
        Ok(())
    }

    pub(super) async fn prepay(&self, place: usize) -> Result<()> {
        let customer = self.customer(place);
        let caller = self.begin(customer.merchant, "autopay: prepay", place);
        let fields = json!({
            "action": "sale",
            "payment_method": "cash",
            "transaction_amount": dollars(PREPAYMENT),
            "allocations": [],
            "contact_id": customer.id,
        });
        self.installation
            .send_until_accepted(caller, self.transaction(caller, fields))
            .await
            .map(drop)
    }
}
