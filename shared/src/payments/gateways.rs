//! Which gateway a location has, and what it can take.

use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::{Amount, Currency, Money};
use domain::refusal::PayRefusal;
use domain::transaction::{Method, Provider};

use super::sandbox_gateway::SandboxGateway;
use super::stripe;
use crate::ports::{ChargeLimits, Gateway};
use crate::{App, Result};

/// How an invoice can be paid on its page.
pub struct Offer {
    pub provider: Provider,
    /// Those that both the invoice and the gateway accept. There is at least one.
    pub methods: Vec<Method>,
    /// The gateway has further ones, such as iDEAL. Some are paid by card and some from a bank account,
    /// so an invoice must accept both.
    pub has_more_ways: bool,
    pub limits: ChargeLimits,
}

pub fn offer(app: &App, location: &Location, invoice: &Invoice) -> Option<Offer> {
    let mut offer = offer_in(app, location, invoice.currency)?;
    let terms = &invoice.details.terms;
    offer.methods.retain(|&method| terms.accepts(method));
    offer.has_more_ways &= terms.accepts(Method::Card) && terms.accepts(Method::Bank);
    (!offer.methods.is_empty()).then_some(offer)
}

/// What the gateway takes in that currency, whatever an invoice's terms.
pub fn offer_in(app: &App, location: &Location, currency: Currency) -> Option<Offer> {
    if location.test && !app.test_locations {
        return None;
    }
    let mut methods = vec![Method::Card, Method::Bank];
    match location.stripe.as_ref().filter(|account| account.active) {
        Some(account) => {
            methods.retain(|&method| method == Method::Card || account.debits_in(currency));
            Some(Offer {
                provider: Provider::Stripe,
                methods,
                has_more_ways: account.has_more_ways_in(currency),
                limits: app.stripe.limits(currency)?,
            })
        }
        None if location.test => {
            let most = currency.largest();
            let limits = ChargeLimits { least: Money(1), most_by_card: most, most_by_bank: most };
            Some(Offer { provider: Provider::Sandbox, methods, has_more_ways: false, limits })
        }
        None => None,
    }
}

impl Offer {
    /// Whether the gateway can take that much at once in that way.
    pub(crate) fn check(&self, amount: Amount, method: Method) -> Result<(), PayRefusal> {
        let of = |money| amount.currency.of(money);
        let least = self.limits.least;
        let most = self.limits.most(method);
        Err(match amount.money {
            _ if !self.methods.contains(&method) => PayRefusal::Method,
            money if money < least => PayRefusal::BelowMinimum(of(least)),
            money if money > most => PayRefusal::OverMaximum(of(most)),
            _ => return Ok(()),
        })
    }

    /// Whether it can also take what that payment leaves of the invoice.
    pub(super) fn check_rest(&self, invoice: &Invoice, paid: Money) -> Result<(), PayRefusal> {
        let rest = invoice.payable().money - paid;
        if rest.is_positive() && rest < self.limits.least {
            return Err(PayRefusal::LeavesTooLittle(invoice.currency.of(self.limits.least)));
        }
        Ok(())
    }
}

/// Also one that the location has since switched off, for the payments that it took.
pub(crate) async fn gateway(
    app: &App,
    location: &Location,
    provider: Provider,
) -> Result<Box<dyn Gateway>> {
    Ok(match provider {
        Provider::Sandbox => Box::new(SandboxGateway(app.committed())),
        Provider::Stripe => app.stripe.gateway(stripe::secret_key(app, &location.id).await?),
    })
}
