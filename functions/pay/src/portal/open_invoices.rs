//! A customer's open invoices, with how each can be paid and what is going to happen to it.

use futures_util::future::try_join_all;
use jiff::civil::Date;
use maud::{Markup, html};
use render::schedule::due_now_in_words;
use render::status::{self, Tone};
use shared::Result;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::money::Amount;
use shared::domain::transaction::Method;
use shared::invoices::{announced_charge, invoices_by_id};
use shared::payments::{UnverifiedDebit, offer, unverified_debits};
use ui::components::status_badge;

use super::layout::Paging;
use super::pay_form::PayForm;
use super::visit::Visit;

/// One page of them, by currency and then the oldest debt first.
pub struct OpenInvoices {
    pub paging: Paging,
    invoices: Vec<OpenInvoice>,
}

pub struct OpenInvoice {
    pub invoice: Invoice,
    pub standing: Standing,
    /// Empty if it cannot be paid online.
    pub methods: Vec<Method>,
    pub has_more_ways: bool,
    pub charged_on: Option<Date>,
    unverified: Vec<UnverifiedDebit>,
}

impl OpenInvoices {
    pub async fn load(visit: &Visit) -> Result<Self> {
        let ids = open_ids(visit);
        let paging = Paging::of(visit, ids.len());
        let ids = paging.slice(&ids);
        let mut found = invoices_by_id(&visit.request.app, &visit.frame.location.id, ids).await?;
        found.retain(|invoice| invoice.is_public() && invoice.is_billed_to(&visit.visitor.contact));
        found.sort_by_key(|invoice| ids.iter().position(|id| *id == invoice.id));
        let loading: Vec<_> =
            found.into_iter().map(|invoice| OpenInvoice::load(visit, invoice)).collect();
        Ok(Self { paging, invoices: try_join_all(loading).await? })
    }

    pub fn is_empty(&self) -> bool {
        self.invoices.is_empty()
    }

    /// One for each debit, however many invoices it is for.
    pub fn verifications(&self, visit: &Visit) -> Markup {
        let frame = &visit.frame;
        let debits = || self.invoices.iter().flat_map(|open| &open.unverified);
        html! {
            @for payment in &visit.account.payments {
                @if let Some(debit) = debits().find(|debit| debit.id == payment.id) {
                    div.state role="status" {
                        p { (frame.language.say("pay.verify", &[&frame.language.amount(payment.sum())])) }
                        p { a href=(debit.url) rel="noreferrer" { strong { (frame.text("pay.verify_link")) } } }
                    }
                }
            }
        }
    }

    pub fn cards(&self, visit: &Visit) -> Markup {
        let groups =
            self.invoices.chunk_by(|one, next| one.invoice.currency == next.invoice.currency);
        html! {
            @for invoices in groups {
                (PayForm { visit, invoices, currency: invoices[0].invoice.currency }.card(self.paging.number()))
            }
        }
    }
}

fn open_ids(visit: &Visit) -> Vec<InvoiceId> {
    let mut open: Vec<_> = visit.account.invoices.iter().collect();
    open.retain(|invoice| {
        let standing = invoice.standing(visit.today);
        standing.is_open() || standing == Standing::Pending
    });
    open.sort_by_key(|invoice| (invoice.currency, invoice.age_order()));
    open.iter().map(|invoice| invoice.id.clone()).collect()
}

impl OpenInvoice {
    pub async fn load(visit: &Visit, invoice: Invoice) -> Result<Self> {
        let app = &visit.request.app;
        let standing = invoice.standing(visit.today);
        let charge = announced_charge(app, &invoice, &visit.visitor.contact, visit.today).await?;
        let unverified = unverified_debits(app, &invoice).await?;
        let offer = offer(app, &visit.frame.location, &invoice).filter(|_| standing.is_payable());
        Ok(Self {
            has_more_ways: offer.as_ref().is_some_and(|offer| offer.has_more_ways),
            methods: offer.map(|offer| offer.methods).unwrap_or_default(),
            charged_on: charge.map(|(charge, _)| charge.day.max(visit.today)),
            unverified,
            standing,
            invoice,
        })
    }

    /// What its pay page proposes.
    pub fn amount(&self, today: Date) -> Amount {
        match self.standing.is_payable() {
            true => self.invoice.proposed_payment(today),
            false => self.invoice.remaining(),
        }
    }

    pub fn when(&self, visit: &Visit) -> String {
        let Self { invoice, standing, .. } = self;
        let language = visit.frame.language;
        let of_schedule =
            due_now_in_words(invoice, visit.today, language).filter(|_| standing.is_payable());
        of_schedule.unwrap_or_else(|| {
            status::when(*standing, &invoice.details, &invoice.account, language)
        })
    }

    /// Why the customer need not pay it now.
    pub fn marks(&self, visit: &Visit) -> Markup {
        let language = visit.frame.language;
        let pause = self.invoice.details.pause;
        let dated = |key, day| language.say(key, &[&language.date(day)]);
        html! {
            @if let Some(day) = self.charged_on {
                (status_badge(Tone::Good, &dated("portal.automatic_on", day))) " "
            }
            @if self.standing.is_open() {
                @if pause.is_disputed { (status_badge(Tone::Warn, language.text("portal.queried"))) " " }
                @if let Some(day) = pause.until.filter(|day| *day >= visit.today) {
                    (status_badge(Tone::Neutral, &dated("portal.promised", day))) " "
                }
            }
        }
    }
}
