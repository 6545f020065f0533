//! Whether an invoice is going to pay itself.

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language::English;
use shared::invoices::announced_charge;
use ui::components::Notice;

use crate::error::Result;
use crate::request::DashboardRequest;

pub async fn notice(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: Option<&Contact>,
) -> Result<Markup> {
    let today = request.today();
    let pays_so = |contact: &&Contact| contact.paying.is_automatic;
    let Some(contact) = contact.filter(pays_so).filter(|_| invoice.standing(today).is_open())
    else {
        return Ok(html! {});
    };
    let announced = announced_charge(&request.app, invoice, contact, today).await?;
    let text = match announced
        .as_ref()
        .and_then(|(charge, wallet)| Some((charge, wallet.consent()?)))
    {
        Some((charge, consent)) => format!(
            "{} will be charged automatically on {} ({}), less any credit.",
            request.money(invoice.currency.of(charge.amount)),
            request.day(charge.day.max(today)),
            consent.method.words(English)
        ),
        None if invoice.details.pause.or(contact.details.pause).is_disputed => {
            "Nothing is charged automatically while it is disputed.".into()
        }
        None if invoice.chargeable().is_empty() => {
            "This is not charged automatically, as after a refund, a dispute or a failed payment."
                .into()
        }
        None => {
            "This customer pays automatically, but no charge is planned yet. One is planned once \
            they have been emailed about it, if their saved method can pay this invoice."
                .into()
        }
    };
    Ok(html! { (Notice::info(text)) })
}
