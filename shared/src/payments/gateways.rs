//! Which gateway a location has, and what it can take.

use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::{Currency, Money};
use domain::refusal::PayRefusal;
use domain::transaction::{Method, Provider};

use super::sandbox_gateway::SandboxGateway;
use super::stripe;
use crate::ports::Gateway;
use crate::{App, Result};

/// How an invoice can be paid on its page.
pub struct Offer {
    pub provider: Provider,
    /// Those that both the invoice and the gateway accept. There is at least one.
    pub methods: Vec<Method>,
    /// What the gateway can charge at once.
    pub least: Money,
    pub most: Money,
}

pub fn offer(app: &App, location: &Location, invoice: &Invoice) -> Option<Offer> {
    let currency = invoice.currency;
    let (provider, takes_bank, (least, most)) =
        match location.stripe.as_ref().filter(|it| it.active) {
            _ if location.test && !app.test_locations => return None,
            Some(account) => (
                Provider::Stripe,
                account.takes_bank && currency == Currency::USD,
                app.stripe.range(currency)?,
            ),
            None if location.test => (Provider::Sandbox, true, (Money(1), currency.largest())),
            None => return None,
        };
    let mut methods = vec![Method::Card];
    methods.extend(takes_bank.then_some(Method::Bank));
    methods.retain(|&method| invoice.details.terms.accepts(method));
    (!methods.is_empty()).then_some(Offer { provider, methods, least, most })
}

impl Offer {
    pub(super) fn check(
        &self,
        invoice: &Invoice,
        amount: Money,
        method: Method,
    ) -> Result<(), PayRefusal> {
        let (of, rest) = (|money| invoice.currency.of(money), invoice.payable().money - amount);
        Err(match amount {
            _ if !self.methods.contains(&method) => PayRefusal::Method,
            _ if amount < self.least => PayRefusal::BelowMinimum(of(self.least)),
            _ if amount > self.most => PayRefusal::OverMaximum(of(self.most)),
            _ if rest.is_positive() && rest < self.least => {
                PayRefusal::LeavesTooLittle(of(self.least))
            }
            _ => return Ok(()),
        })
    }
}

/// Also one that the location has since switched off, for the payments that it took.
pub(super) async fn gateway(
    app: &App,
    location: &Location,
    provider: Provider,
) -> Result<Box<dyn Gateway>> {
    Ok(match provider {
        Provider::Sandbox => Box::new(SandboxGateway(app.clone())),
        Provider::Stripe => app.stripe.gateway(stripe::secret_key(app, &location.id).await?),
    })
}
