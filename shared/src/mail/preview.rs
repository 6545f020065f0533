//! Shows a mail without sending it.

use domain::calendar::add_days;
use domain::ids::InvoiceId;
use domain::invoice::{Details, Invoice, NewInvoice};
use domain::items::{Items, Line};
use domain::refusal::Refusal;
use domain::template::MailKind;
use domain::transaction::{Method, Transaction};

use super::letter::{Subject, letter};
use super::{TemplateEdit, find_templates};
use crate::access::Caller;
use crate::invoices::find_invoice;
use crate::ports::{Renderer, Wording};
use crate::secrets::new_id;
use crate::{App, Error, Result, Urls};

/// For that invoice or a sample, with unsaved `edits` on top of the saved templates. A mail about a
/// payment is shown as if the balance had just been paid.
pub async fn preview(
    app: &App,
    caller: &Caller,
    (renderer, urls): (&dyn Renderer, &Urls),
    kind: MailKind,
    invoice: Option<&InvoiceId>,
    edits: &[TemplateEdit],
) -> Result<Wording> {
    let (location, occasion) = (caller.location.clone(), caller.occasion(app));
    let templates = find_templates(app, &location.id).await?.with(edits)?;
    let is_sample = invoice.is_none();
    let mut invoice = match invoice {
        None => sample(app, caller, kind)?,
        Some(id) => match find_invoice(app, &location.id, id).await {
            Err(Error::NotFound(_)) => return Err(Refusal::UnknownInvoice.into()),
            found => found?.value,
        },
    };
    let mut payment = None;
    if !kind.asks_for_money() && !matches!(kind, MailKind::CreditNote | MailKind::Statement) {
        let owed = invoice.account.remaining();
        let amount = if owed.is_positive() { invoice.remaining() } else { invoice.total() };
        let pretend =
            payment.insert(Transaction::new(new_id(), &location, Method::Card, amount, &occasion));
        if owed.is_positive()
            && matches!(kind, MailKind::Receipt | MailKind::PaidNotice | MailKind::OverpaidNotice)
        {
            invoice = invoice.record(pretend, &location, &occasion)?.invoice;
        }
    }
    let subject = Subject { payment, ..Subject::new(kind, location, Some(invoice)) };
    let mut letter = letter(app, urls, &templates, subject).await?;
    if is_sample {
        letter.contact_name = Some("Sample Customer".into());
    }
    renderer.word(&letter)
}

fn sample(app: &App, caller: &Caller, kind: MailKind) -> Result<Invoice> {
    let (location, occasion) = (&caller.location, caller.occasion(app));
    let days_to_go = match kind {
        MailKind::ReminderBefore => 3,
        MailKind::ReminderDue => 0,
        MailKind::ReminderAfter => -7,
        _ => 14,
    };
    let details = Details {
        title: Some("Sample invoice".into()),
        number: Some("1001".into()),
        due: Some(add_days(location.zone.day(occasion.at), days_to_go)),
        ..Details::defaults(location)
    };
    let lines = [("Design", 480), ("Hosting", 45)]
        .map(|(name, price)| Line::flat(name.into(), price.into()));
    let items = Items { lines: lines.into(), ..Items::default() };
    let new = NewInvoice::new(new_id(), location.currency, details, items);
    Ok(Invoice::create(new, location, &occasion)?.invoice)
}
