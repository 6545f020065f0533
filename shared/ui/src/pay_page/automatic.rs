//! What an invoice's page says of its automatic payment. Links get forwarded, so it names no card.

use shared::accounts::contacts::find_contact;
use shared::documents::Document;
use shared::domain::invoice::{Invoice, Standing};
use shared::invoices::announced_charge;
use shared::{App, Error, Result};

pub async fn automatic_payment(
    app: &App,
    invoice: &Invoice,
    standing: Standing,
    document: &Document,
) -> Result<Option<String>> {
    let Some(id) = invoice.details.parties.contact.as_ref().filter(|_| standing.is_payable())
    else {
        return Ok(None);
    };
    let contact = match find_contact(app, &invoice.location, id).await {
        Err(Error::NotFound(_)) => return Ok(None),
        contact => contact?,
    };
    let today = document.today;
    let Some((charge, wallet)) = announced_charge(app, invoice, &contact, today).await? else {
        return Ok(None);
    };
    let language = document.language;
    let is_retry = wallet.declines.is_some_and(|declines| declines.retry_on == charge.day);
    let key = if is_retry { "autopay.retry_on_page" } else { "autopay.on_page" };
    let amount = language.amount(invoice.currency.of(charge.amount));
    Ok(Some(language.say(key, &[&amount, &language.date(charge.day.max(today))])))
}
