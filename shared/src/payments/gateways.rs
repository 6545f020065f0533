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
    if location.test && !app.test_locations {
        return None;
    }
    let mut methods = vec![Method::Card, Method::Bank];
    methods.retain(|&method| invoice.details.terms.accepts(method));
    let offer = match location.stripe.as_ref().filter(|account| account.active) {
        Some(account) => {
            let takes_bank = account.takes_bank && currency == Currency::USD;
            methods.retain(|&method| method == Method::Card || takes_bank);
            let (least, most) = app.stripe.range(currency)?;
            Offer { provider: Provider::Stripe, methods, least, most }
        }
        None if location.test => Offer {
            provider: Provider::Sandbox,
            methods,
            least: Money(1),
            most: currency.largest(),
        },
        None => return None,
    };
    (!offer.methods.is_empty()).then_some(offer)
}

impl Offer {
    pub(super) fn check(
        &self,
        invoice: &Invoice,
        amount: Money,
        method: Method,
    ) -> Result<(), PayRefusal> {
        let of = |money| invoice.currency.of(money);
        let rest = invoice.payable().money - amount;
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
        Provider::Sandbox => Box::new(SandboxGateway(app.committed())),
        Provider::Stripe => app.stripe.gateway(stripe::secret_key(app, &location.id).await?),
    })
}
