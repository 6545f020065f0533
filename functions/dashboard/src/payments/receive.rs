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
use shared::domain::refusal::{Field, Refusal};
use shared::domain::transaction::{Means, NotesPatch, Transaction};
use shared::payments::{RecordPayment, id_on_account, received_on, record_payment};
use shared::{Given, Tx};
use ui::components::{Button, Dialog, Notice, Tab, Weight, chips};
use web::input::readers::{CURRENCY, parse_day};
use web::input::{Mode, Reader, Required};
use web::{Json, object};

use super::doubts::{self, Doubts};
use super::fields::{PaymentFields, payment_controls};
use super::split::Split;
use super::split_row::read_money;
use super::{carried, path, split_view, unknown_customer};
use crate::customers::{self, choose};
use crate::error::{Answer, DashboardError, FormErrors, Result};
use crate::form::FILTERS;
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::{DashboardRequest, with_query};

const PATH: &str = "/payments/new";

const TITLE: &str = "Receive payment";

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

    /// Refuses the form if it has to ask about the payment, or to tell of a change to its invoices.
    fn ask_first(
        &self,
        request: &DashboardRequest,
        split: &mut Split,
        total: Money,
        day: Date,
    ) -> Result<()> {
        let mut errors = FormErrors::default();
        split.take_in_changes(request, &mut errors);
        let mut doubts = Doubts::new(request);
        doubts.if_others_came(self.books.payments.iter().map(|payment| &**payment));
        doubts.if_recorded_before(&self.books, self.currency.of(total));
        let owed = self.currency.of(split.owed() + split.owed_by_left_out);
        if total > owed.money && split.credit().is_positive() {
            doubts.more_than_owed(owed, self.currency.of(split.credit()), "becomes their credit");
        }
        doubts.if_before_issue(day, split.paid_rows().filter_map(|row| row.invoice.as_deref()));
        doubts.unconfirmed().iter().for_each(|doubt| errors.push(doubt.clone()));
        errors.finish()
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
        let content = html! {
            (choose::card(&request, "Who has paid?", None, link).await?)
            p.aside.small.muted {
                "For an invoice without a saved customer, "
                a href=(request.url("/invoices?status=open")) { "open the invoice" }
                " and choose Record payment."
            }
        };
        return request
            .page(Heading::new(TITLE).under("Payments", "/payments"), html! {}, content)
            .await;
    }
    let payer = Payer::of(&request).await?;
    let values = object! {
        "date": Json::text(request.today()),
        "means": payer.usual_means().map(Means::name),
    };
    let form = request.form(PATH, values).guarded();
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
        (doubts::known_to_customer(&request, &form, &payer.books))
        (payment_controls(&request, &form, *currency))
        (split.controls(&request, &form))
        @if let Some(address) = &contact.details.email {
            p.aside.small.muted { "One receipt is emailed to " (address) "." }
        }
        (doubts::question(&request, &form))
        (split_view::buttons("Record payment", &customer_url))
    };
    let content = html! {
        section.card.sheet {
            div.heading {
                h2 { "From " a href=(customer_url) { bdi { (customers::name(contact)) } } }
                a href=(request.url(PATH)) { "Change customer" }
            }
            (credit_notice(&request, &payer))
            (currencies(&request, &payer))
            (form.around(fields))
        }
        div.buttons { (other_currency(&request, &payer)) }
    };
    let heading = Heading::new(TITLE).under(customers::name(contact), customers::path(&contact.id));
    doubts::left_out_of_news(&request).page(heading, html! {}, content).await
}

fn credit_notice(request: &DashboardRequest, payer: &Payer) -> Markup {
    let credit = payer.currency.of(payer.books.spare_credit(payer.currency));
    let url = request.url(format_args!("{}#credit", customers::path(&payer.contact.id)));
    html! {
        @if credit.money.is_positive() {
            (Notice::info(html! {
                "They have " (request.money(credit)) " of credit already. " a href=(url) { "Apply or refund it" } "."
            }))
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

fn other_currency(request: &DashboardRequest, payer: &Payer) -> Dialog {
    const ID: &str = "other-currency";
    let choice = request.form(FILTERS, object! {"currency": Json::text(payer.currency)});
    let content = html! {
        form action=(request.url(PATH)) {
            input type="hidden" name="contact_id" value=(payer.contact.id);
            (choice.currency("currency", "Currency", None).hint("It pays only their invoices in that currency."))
            (Dialog::buttons(ID, &Button::new("Change currency").primary()))
        }
    };
    Dialog::new(ID, "Paid in another currency", content).weight(Weight::Quiet)
}

/// The core refuses these days too, but only after the user would have answered a question.
fn check_day(request: &DashboardRequest, day: Date) -> shared::Result<()> {
    if day > request.today() {
        return Err(Refusal::ReceivedInFuture.into());
    }
    Ok(request.who.location.check_open(day).map_err(|refusal| refusal.at(Field::PaymentDate))?)
}

pub async fn record(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let payer = Payer::of(request).await?;
    let fields = request.read(PaymentFields::within, Mode::Create)?;
    let amount = fields.amount.required("amount")?;
    let total = Transaction::checked_amount(&amount, payer.currency)?;
    let mut split = payer.split(request).await?;
    split.divide(Some(total));
    let allocate = split.allocate()?;
    let day = fields.date.get().copied().unwrap_or(request.today());
    check_day(request, day)?;
    // A long list is stored in steps, so a repeat of the form can meet its own payment.
    let own_id = id_on_account(tx);
    if payer.books.payments.iter().all(|payment| payment.id != own_id) {
        payer.ask_first(request, &mut split, total, day)?;
    }

    let notes = NotesPatch {
        contact: Given::Is(ContactRef::Id(payer.contact.id.clone())),
        means: fields.means,
        reference: fields.reference,
        description: fields.description,
        ..NotesPatch::default()
    };
    let command = RecordPayment {
        allocate: Some(allocate),
        currency: Some(payer.currency),
        received: fields.date.value().and_then(|day| received_on(tx, &staff.location, day)),
        notes,
        ..RecordPayment::new(None, amount)
    };
    let recorded = record_payment(tx, &staff, &command).await;
    let payment = recorded.map_err(|error| split.at_rows(request, error))?;
    request.done(path(&payment.id), Confirmation::Recorded)
}
