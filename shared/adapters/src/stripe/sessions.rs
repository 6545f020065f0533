//! The forms that open a Checkout Session: a payer's, a setup's, and the trial on connecting.

use shared::domain::method_types::{DEBITS, Debit};
use shared::domain::money::Currency;
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::Method;
use shared::ports::{Checkout, Session, SetupPage};
use shared::{Error, Result};

use super::amounts::to_stripe;
use super::checked_id;
use super::client::{Form, Refused, form};
use super::instruments::CARD;
use super::objects::CheckoutSession;

/// With a voucher or a transfer to Stripe, a payment would be pending, and stop the reminders, before
/// the payer has paid anything. Canada's debit needs a mandate's terms with each session.
const NEVER_OFFERED: [&str; 6] =
    ["boleto", "konbini", "multibanco", "oxxo", "customer_balance", "acss_debit"];
/// Stripe's limit.
const CUSTOM_TEXT_CHARS: usize = 1_200;

pub struct Sale<'a> {
    pub name: &'a str,
    pub currency: Currency,
    pub units: i64,
    /// Without it, Stripe offers what the merchant has switched on there.
    pub only_type: Option<&'a str>,
    pub success_url: &'a str,
}

pub fn type_of(method: Method, currency: Currency) -> Result<&'static str, PayRefusal> {
    match method {
        Method::Bank => {
            Debit::of_currency(currency).map(|debit| debit.code).ok_or(PayRefusal::Method)
        }
        Method::Card | Method::Cash => Ok(CARD),
    }
}

pub fn session_form(sale: &Sale<'_>) -> Form {
    let mut body = form([
        ("mode", &"payment"),
        ("line_items[0][quantity]", &1),
        ("line_items[0][price_data][currency]", &sale.currency.code().to_lowercase()),
        ("line_items[0][price_data][unit_amount]", &sale.units),
        ("line_items[0][price_data][product_data][name]", &sale.name),
        // The payer is charged the invoice's amount: not converted, and with no tax added by Stripe.
        ("adaptive_pricing[enabled]", &false),
        ("managed_payments[enabled]", &false),
        ("success_url", &sale.success_url),
    ]);
    if let Some(only) = sale.only_type {
        body.extend(form([("allowed_payment_method_types[0]", &only)]));
        return body;
    }
    // Debits have a button, a switch and limits of their own.
    let excluded = NEVER_OFFERED.into_iter().chain(DEBITS.map(|debit| debit.code));
    for (index, code) in excluded.enumerate() {
        body.push((format!("excluded_payment_method_types[{index}]"), code.into()));
    }
    body
}

pub fn description_for_merchant(checkout: &Checkout<'_>) -> String {
    let description = &checkout.description;
    match &checkout.invoice_number {
        Some(number) if !description.ends_with(number) => format!("{description} ({number})"),
        _ => description.clone(),
    }
}

/// All but who the payer is.
pub fn checkout_form(checkout: &Checkout<'_>) -> Result<Form> {
    let Checkout { attempt, description, urls, .. } = checkout;
    let units = to_stripe(attempt.currency.of(attempt.amount)).ok_or(PayRefusal::GatewayAmount)?;
    let own_type = type_of(attempt.method, attempt.currency)?;
    let mut body = session_form(&Sale {
        name: description,
        currency: attempt.currency,
        units,
        only_type: (!checkout.more_ways).then_some(own_type),
        success_url: &urls.after_attempt(attempt),
    });
    body.extend(form([
        ("client_reference_id", &attempt.id),
        ("metadata[attempt]", &attempt.id),
        ("payment_intent_data[description]", &description_for_merchant(checkout)),
        ("payment_intent_data[metadata][attempt]", &attempt.id),
        ("payment_intent_data[metadata][invoice]", &attempt.invoice),
        ("cancel_url", &urls.before_attempt(attempt)),
        ("locale", &checkout.language.code()),
    ]));
    if attempt.method == Method::Card && !checkout.accepts_bank {
        body.extend(form([("wallet_options[link][display]", &"never")]));
    }
    Ok(body)
}

pub fn setup_form(page: &SetupPage<'_>, customer: &str) -> Result<Form> {
    let setup = page.setup;
    let way_back = page.urls.after_setup(setup);
    let mut body = form([
        ("mode", &"setup"),
        ("customer", &customer),
        ("currency", &setup.currency.code().to_lowercase()),
        ("allowed_payment_method_types[0]", &type_of(setup.method, setup.currency)?),
        ("managed_payments[enabled]", &false),
        // So that Stripe's page offers it when the customer pays in the portal.
        ("payment_method_data[allow_redisplay]", &"always"),
        ("client_reference_id", &setup.id),
        ("setup_intent_data[metadata][setup]", &setup.id),
        ("success_url", &way_back),
        ("cancel_url", &way_back),
        ("locale", &page.language.code()),
    ]);
    if setup.method == Method::Card {
        // Link could save a bank account in a card's place, and would not say which card it charges.
        body.extend(form([("wallet_options[link][display]", &"never")]));
    }
    // Terms that are cut short would say something else. The customer has read them on our page.
    let terms = setup.agreement.as_ref().map(|agreement| &agreement.terms);
    if let Some(terms) = terms.filter(|terms| terms.chars().count() <= CUSTOM_TEXT_CHARS) {
        body.extend(form([("custom_text[submit][message]", terms)]));
    }
    Ok(body)
}

pub fn opened(answer: Result<CheckoutSession, Refused>) -> Result<Session> {
    let session = answer.map_err(Refused::of_payment)?;
    let url = session.url.ok_or_else(|| Error::fault("Stripe", "a new session has no address"))?;
    Ok(Session { id: checked_id(session.id)?, url })
}
