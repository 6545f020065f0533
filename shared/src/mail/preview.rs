//! Shows a mail without sending it.

use domain::calendar::add_days;
use domain::customer_statement::{Debt, OwedInvoice};
use domain::ids::InvoiceId;
use domain::invoice::{Content, Invoice, NewInvoice};
use domain::items::{Items, Line};
use domain::quote::{Quote, QuoteContent, Reply};
use domain::refusal::Refusal;
use domain::template::MailKind;
use domain::transaction::{Method, Transaction};

use super::letter::{MailTopic, letter};
use super::{TemplateEdit, Templates, find_templates};
use crate::access::{Caller, Staff};
use crate::invoices::{find_invoice, issue_invoice};
use crate::ports::{About, Letter, Renderer, Wording};
use crate::{App, Error, Result, Urls};

const SAMPLE_CUSTOMER: &str = "Sample Customer";

pub struct PreviewMail<'a> {
    pub kind: MailKind,
    /// By default a sample.
    pub invoice: Option<&'a InvoiceId>,
    /// Unsaved changes, on top of the saved templates.
    pub edits: &'a [TemplateEdit],
    /// The merchant's personal words.
    pub message: Option<&'a str>,
}

/// A draft is shown as if it had just been issued, and a mail about a payment as if the balance had
/// just been paid.
pub async fn preview(
    app: &App,
    caller: &Caller,
    renderer: &dyn Renderer,
    urls: &Urls,
    request: &PreviewMail<'_>,
) -> Result<Wording> {
    let kind = request.kind;
    let location = caller.location.clone();
    let audit = caller.audit(app);
    let templates = find_templates(app, &location.id).await?.with(request.edits)?;
    if kind.is_about_quote() {
        let mut letter =
            quote_letter(app, urls, &templates, caller, request, sample_quote(app, caller, kind)?)
                .await?;
        letter.contact_name = Some(SAMPLE_CUSTOMER.into());
        return renderer.word(&letter);
    }
    let mut invoice = match request.invoice {
        None => sample(app, caller, kind)?,
        Some(id) => {
            let found = find_invoice(app, &location.id, id).await;
            found.map_err(|error| error.not_found_as(Refusal::UnknownInvoice))?.value
        }
    };

    if !invoice.was_issued() {
        invoice = as_if_issued(app, caller, invoice).await?;
    }

    let mut payment = None;
    let is_about_payment = !kind.asks_for_money()
        && !matches!(kind, MailKind::CreditNote | MailKind::Statement | MailKind::ReminderCustomer);
    if is_about_payment {
        let is_owed = invoice.account.remaining().is_positive();
        let amount = if is_owed { invoice.remaining() } else { invoice.total() };
        let pretended = Transaction::new(app.new_id(), &location, Method::Card, amount, &audit);
        let has_arrived =
            matches!(kind, MailKind::Receipt | MailKind::PaidNotice | MailKind::OverpaidNotice);
        if is_owed && has_arrived {
            invoice = invoice.record(&pretended, &location, &audit)?.invoice;
        }
        payment = Some(pretended);
    }
    let next_due = invoice.next_due();
    let topic = MailTopic { payment, ..MailTopic::new(kind, location, Some(invoice)) };
    let mut topic = topic.with_contact(app).await?;
    topic.order.message = request.message.map(String::from);
    topic.order.due = next_due.filter(|_| kind.is_reminder());
    if let Some(invoice) = topic.invoice.take_if(|_| kind == MailKind::ReminderCustomer) {
        let invoices = vec![OwedInvoice::of(&invoice, caller.today(app))];
        topic.about = Some(About::Debts(vec![Debt { invoices, ..Debt::none(invoice.currency) }]));
    }
    let mut letter = letter(app, urls, &templates, topic).await?;
    if request.invoice.is_none() {
        letter.contact_name = Some(SAMPLE_CUSTOMER.into());
    }
    renderer.word(&letter)
}

/// The mail of that quote, which need not be stored. `request` names no invoice.
pub async fn preview_quote(
    app: &App,
    caller: &Caller,
    renderer: &dyn Renderer,
    urls: &Urls,
    request: &PreviewMail<'_>,
    quote: Quote,
) -> Result<Wording> {
    let templates = find_templates(app, &caller.location.id).await?.with(request.edits)?;
    renderer.word(&quote_letter(app, urls, &templates, caller, request, quote).await?)
}

async fn quote_letter(
    app: &App,
    urls: &Urls,
    templates: &Templates,
    caller: &Caller,
    request: &PreviewMail<'_>,
    quote: Quote,
) -> Result<Letter> {
    let mut topic = MailTopic::new(request.kind, caller.location.clone(), None);
    topic.about = Some(About::Quote(quote.into()));
    topic.order.message = request.message.map(String::from);
    letter(app, urls, templates, topic.with_contact(app).await?).await
}

/// With the next number and any credit. A draft that this caller cannot issue stays as it is.
async fn as_if_issued(app: &App, caller: &Caller, draft: Invoice) -> Result<Invoice> {
    let Ok(staff) = caller.permit::<Staff>() else { return Ok(draft) };
    let id = draft.id.clone();
    match app.dry_run(|tx| Box::pin(issue_invoice(tx, &staff, &id, false))).await {
        Err(Error::Refused(_)) => Ok(draft),
        issued => issued,
    }
}

fn sample(app: &App, caller: &Caller, kind: MailKind) -> Result<Invoice> {
    let days_to_go = match kind {
        MailKind::ReminderBefore => 3,
        MailKind::ReminderDue => 0,
        MailKind::ReminderAfter => -7,
        _ => 14,
    };
    let mut content = Content::defaults(&caller.location);
    content.details.title = Some("Sample invoice".into());
    content.details.number = Some("1001".into());
    content.details.dates.due = Some(add_days(caller.today(app), days_to_go));
    content.items = sample_items();
    let new = NewInvoice::new(app.new_id(), content);
    Ok(Invoice::create(new, &caller.location, &caller.audit(app))?.invoice)
}

fn sample_items() -> Items {
    Items::of(vec![
        Line::flat("Design".into(), 480.into()),
        Line::flat("Hosting".into(), 45.into()),
    ])
}

fn sample_quote(app: &App, caller: &Caller, kind: MailKind) -> Result<Quote> {
    let location = &caller.location;
    let audit = caller.audit(app);
    let mut content = QuoteContent::defaults(location, None);
    content.template.title = Some("Sample quote".into());
    content.template.items = sample_items();
    content.template.delivery.email = Some(location.email.clone());
    content.valid_until = Some(add_days(caller.today(app), 30));
    let draft = Quote::create(app.new_id(), content, location, &audit)?.quote;
    let quote = draft.issue("Q-1001".into(), None, location, &audit)?.quote;
    let reply = Reply::typed(SAMPLE_CUSTOMER, "We have put the work off until next year.");
    let answered = match kind {
        MailKind::QuoteAccepted => quote.accept(&reply, &app.new_id(), location, &audit)?,
        MailKind::QuoteDeclined => quote.decline(&reply, location, &audit)?,
        _ => None,
    };
    Ok(answered.map_or(quote, |change| change.quote))
}
