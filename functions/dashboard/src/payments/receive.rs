//! The form that receives one payment for any number of a customer's invoices.

use std::collections::BTreeSet;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::domain::contact::{Contact, ContactRef};
use shared::domain::customer_books::CustomerBooks;
use shared::domain::defaults::InvoiceDefaults;
use shared::domain::ids::{ContactId, Id};
use shared::domain::money::{Currency, Money};
use shared::domain::transaction::{Means, NotesPatch, Transaction};
use shared::payments::{RecordPayment, received_on, record_payment};
use shared::{Given, Tx};
use ui::components::{Tab, chips};
use web::input::readers::{CURRENCY, parse_day};
use web::input::{Mode, Reader, Required};
use web::{Json, object};

use super::fields::{PaymentFields, means_options};
use super::split::{Split, read_money};
use super::{carried, path, split_view, unknown_customer};
use crate::customers::{self, choose};
use crate::error::{Answer, DashboardError, Result};
use crate::notices::Confirmation;
use crate::request::{DashboardRequest, with_query};

const PATH: &str = "/payments/new";

const ANOTHER: &str = "is_another";

/// Whom the form is for.
struct Payer {
    contact: Contact,
    books: CustomerBooks,
    currency: Currency,
}

impl Payer {
    async fn of(request: &DashboardRequest) -> Result<Self> {
        let id = carried(request, "contact_id").and_then(ContactId::parse);
        let found = surviving_contact(&request.app, request.location(), id.as_ref()).await?;
        let contact = found.filter(|contact| !contact.deleted).ok_or_else(unknown_customer)?;
        let books = customers::books(request, &contact).await?;
        let currency = match carried(request, "currency") {
            Some(code) => CURRENCY
                .read(&Json::text(code))
                .map_err(|problem| DashboardError::invalid("currency", problem))?,
            None => match books.open_invoices(request.today()).first() {
                Some(oldest) => oldest.currency,
                None => InvoiceDefaults::of(Some(&contact), &request.who.location).currency,
            },
        };
        Ok(Self { contact, books, currency })
    }

    async fn split(&self, request: &DashboardRequest) -> Result<Split> {
        let mut split = Split::new(request, &self.books, self.currency, &[]);
        if let Some(day) = parse_day(request.field("date")).filter(|day| *day < request.today()) {
            split.date_back(request, day).await?;
        }
        Ok(split)
    }

    fn typed_total(&self, request: &DashboardRequest) -> Option<Money> {
        read_money(request.field("amount"), self.currency)
    }

    /// Whether the form has the reference and the amount of a payment that was recorded before.
    fn looks_recorded(&self, request: &DashboardRequest) -> bool {
        let total = self.typed_total(request).map(|total| self.currency.of(total));
        total.is_some_and(|total| self.books.has_payment_like(total, request.field("reference")))
    }

    /// People mostly pay as they did the last time.
    fn usual_means(&self) -> Option<Means> {
        let latest_first = self.books.payments.iter().rev();
        latest_first
            .filter(|payment| payment.is_received())
            .find_map(|payment| payment.recorded_means())
    }
}

pub async fn show(request: DashboardRequest) -> Answer {
    if carried(&request, "contact_id").is_none() {
        let link = |contact: &Contact| format!("{PATH}?contact_id={}", contact.id);
        let content = choose::card(&request, "Who has paid?", None, link).await?;
        return request.page("Receive payment", html! {}, content).await;
    }
    let payer = Payer::of(&request).await?;
    let values = object! {
        "date": Json::text(request.today()),
        "means": payer.usual_means().map(Means::name),
    };
    let form = request.form(PATH, values);
    let mut split = payer.split(&request).await?;
    if !form.was_posted() {
        split.rows.iter_mut().for_each(|row| row.is_ticked = true);
    }
    split.divide(payer.typed_total(&request));
    if let Some(preview) = split.preview(&request, &form) {
        return Ok(preview);
    }

    let Payer { contact, currency, .. } = &payer;
    let customer_url = request.url(customers::path(&contact.id));
    let fields = html! {
        input type="hidden" name="contact_id" value=(contact.id);
        input type="hidden" name="currency" value=(currency);
        div.row {
            (form.text("amount", &format!("Amount received, in {currency}")).required(true))
            (form.input("date", "date", "Received on").required(true))
        }
        div.row {
            (form.select("means", "Paid by", means_options(&request)))
            (form.text("reference", "Reference").hint("Such as the check's number."))
            (form.text("description", "Note"))
        }
        @if payer.looks_recorded(&request) { (form.check(ANOTHER, "This is another payment. Record it too.")) }
        (split.controls(&request, &form))
        @if let Some(address) = &contact.details.email {
            p.aside.small.muted { "One receipt goes to " (address) "." }
        }
        (split_view::buttons("Record payment", &customer_url))
    };
    let content = html! {
        section.card.sheet {
            div.heading {
                h2 { "From " a href=(customer_url) { bdi { (customers::name(contact)) } } }
                a.small href=(request.url(PATH)) { "Choose another customer" }
            }
            (credit_notice(&request, &payer))
            (currencies(&request, &payer))
            (form.around(fields))
            (other_currency(&request, contact))
        }
    };
    request.page("Receive payment", html! {}, content).await
}

fn credit_notice(request: &DashboardRequest, payer: &Payer) -> Markup {
    let credit = payer.currency.of(payer.books.spare_credit(payer.currency));
    let url = request.url(format_args!("{}#credit", customers::path(&payer.contact.id)));
    html! {
        @if credit.money.is_positive() {
            p.warning { "They have " (credit) " of credit already. " a href=(url) { "Apply or refund it" } "." }
        }
    }
}

/// Those that the customer deals in.
fn currencies(request: &DashboardRequest, payer: &Payer) -> Markup {
    let mut all: BTreeSet<Currency> = payer.books.ageing(Date::MAX).into_keys().collect();
    all.insert(payer.currency);
    let id = payer.contact.id.as_str();
    let tab = |currency: &Currency| Tab {
        url: request.url(with_query(PATH, [("contact_id", id), ("currency", currency.code())])),
        name: currency.to_string(),
        is_here: *currency == payer.currency,
    };
    html! { @if all.len() > 1 { (chips("Currency", all.iter().map(tab))) } }
}

fn other_currency(request: &DashboardRequest, contact: &Contact) -> Markup {
    html! {
        details.fold.small {
            summary { "Paid in another currency" }
            form.filters action=(request.url(PATH)) {
                input type="hidden" name="contact_id" value=(contact.id);
                (request.form("?", Json::Null).text("currency", "Three letters, like EUR").required(true))
                button { "Change" }
            }
        }
    }
}

pub async fn record(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let payer = Payer::of(request).await?;
    let fields = request.read(PaymentFields::within, Mode::Create)?;
    let amount = fields.amount.required("amount")?;
    let total = Transaction::checked_amount(&amount, payer.currency)?;
    let mut split = payer.split(request).await?;
    split.divide(Some(total));
    split.check_unchanged()?;
    if payer.looks_recorded(request) && request.field(ANOTHER) != "1" {
        return Err(DashboardError::invalid(
            "reference",
            "and amount are those of a payment that is recorded already",
        ));
    }

    let notes = NotesPatch {
        contact: Given::Is(ContactRef::Id(payer.contact.id.clone())),
        means: fields.means,
        reference: fields.reference,
        description: fields.description,
        ..NotesPatch::default()
    };
    let command = RecordPayment {
        allocate: Some(split.allocate()?),
        currency: Some(payer.currency),
        received: fields.date.value().and_then(|day| received_on(tx, &staff.location, day)),
        notes,
        ..RecordPayment::new(None, amount)
    };
    let recorded = record_payment(tx, &staff, &command).await;
    let payment = recorded.map_err(|error| split.at_rows(error))?;
    request.done(path(&payment.id), Confirmation::Recorded)
}
