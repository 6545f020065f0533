//! The pay page. Who is asking, how much and by when come first; then one button; then the details.

use maud::{Markup, html};
use render::figures::Figures;
use render::status;
use shared::documents::Document;
use shared::domain::credit_note::CreditNote;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language;
use shared::domain::ledger::Progress;
use shared::domain::location::Location;
use shared::domain::party::Party;
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::{Status, Transaction};
use shared::payments::Offer;
use shared::{Result, Urls};
use web::page::Page;
use web::summary::{badge, summary};

use crate::frame::{alert, branded};

/// What has just happened to this payer.
pub enum News {
    None,
    Paid(TransactionId),
    /// With the amount as they typed it, if that was the trouble.
    Refused {
        refusal: PayRefusal,
        typed: Option<String>,
    },
}

pub struct View<'a> {
    pub invoice: &'a Invoice,
    pub location: &'a Location,
    pub document: &'a Document,
    pub urls: &'a Urls,
    pub language: Language,
    pub standing: Standing,
    pub transactions: Vec<Transaction>,
    pub credit_notes: Vec<CreditNote>,
    pub offer: Option<Offer>,
    pub news: News,
}

impl View<'_> {
    pub fn page(&self) -> Result<Page> {
        let (details, language) = (&self.invoice.details, self.language);
        let content = html! {
            section.card { (self.thanks()) (self.headline()) (self.facts()) (self.action()) }
            section.card aria-labelledby="summary" {
                h2 #summary { (language.text("pay.summary")) }
                (summary(details, &Figures::of_invoice(self.invoice, language)?, language))
            }
            (self.payments())
            (self.documents())
        };
        let title = format!("{} · {}", details.name(language), self.location.name);
        Ok(branded(self.location, self.urls, language, title, content))
    }

    fn thanks(&self) -> Markup {
        let (News::Paid(id), language) = (&self.news, self.language) else { return html! {} };
        html! {
            @for payment in self.transactions.iter().filter(|it| it.id == *id && status::of_transaction(it, language).is_none_or(|it| it.1 != "bad")) {
                @let key = if payment.status == Status::Pending { "pay.debit_started" } else { "pay.received" };
                p.thanks role="status" {
                    strong { (language.text("pay.thanks")) " " }
                    (language.say(key, &[&language.amount(payment.sum())]))
                    @if !payment.thanked.is_empty() { " " (language.text("pay.receipt_follows")) }
                }
            }
        }
    }

    fn headline(&self) -> Markup {
        let (invoice, language) = (self.invoice, self.language);
        let word = status::of_invoice(self.standing, &invoice.account, language);
        let when = match (self.standing, invoice.paid_at) {
            (Standing::Paid, Some(at)) if word.1 == "good" => {
                language.say("when.paid_in_full_on", &[&language.date(self.location.zone.day(at))])
            }
            (Standing::Paid, _) => language.text("when.nothing").into(),
            (standing, _) => status::when(standing, &invoice.details, &invoice.account, language),
        };
        let is_over = matches!(self.standing, Standing::Paid | Standing::Void);
        html! {
            div.top { h1 dir="auto" { (invoice.details.name(language)) } (badge(word)) }
            p.amount { (language.amount(if is_over { invoice.total() } else { invoice.remaining() })) }
            p.muted {
                @if invoice.account.progress() == Progress::Partial { (language.say("pay.left_of", &[&language.amount(invoice.total())])) " · " }
                (when)
            }
        }
    }

    fn facts(&self) -> Markup {
        let (details, language) = (&self.invoice.details, self.language);
        let party = |party: &Party, otherwise: Option<String>| {
            let lines = party.address.lines().into_iter().chain(party.tax_number.clone());
            party.name.clone().or(otherwise).map(
                |name| html! { bdi { (name) } @for line in lines { br; span.muted { (line) } } },
            )
        };
        let text =
            |text: Option<&String>| text.map(|text| html! { span.written dir="auto" { (text) } });
        let until = details.terms.expires.filter(|_| self.standing.is_payable());
        let facts = [
            ("to", party(&self.document.buyer, details.email.as_ref().map(ToString::to_string))),
            ("from", party(&self.document.seller, None)),
            ("invoice", text(details.shown_number())),
            ("purchase_order", text(details.purchase_order.as_ref())),
            ("issued", text(details.issued.map(|day| language.date(day)).as_ref())),
            ("bank_account", text(details.particulars.account_number.as_ref())),
            ("reference", text(details.particulars.payment_reference.as_ref())),
            (
                "pay.link",
                text(
                    until
                        .map(|last| language.say("pay.link_until", &[&language.date(last)]))
                        .as_ref(),
                ),
            ),
            ("note", text(details.note.as_ref())),
        ];
        html! {
            dl.facts.small { @for (key, value) in facts { @if let Some(value) = value { dt { (language.text(key)) } dd { (value) } } } }
        }
    }

    /// What the payer should know before, or in place of, paying.
    fn notices(&self) -> Vec<String> {
        let (invoice, language, name) = (self.invoice, self.language, &self.location.name);
        let (terms, just_paid) = (&invoice.details.terms, matches!(self.news, News::Paid(_)));
        let sum = |money| language.amount(invoice.currency.of(money));
        let one = |text: String| vec![text];
        match self.standing {
            Standing::Due | Standing::Late => {
                let no_way = self.offer.is_none()
                    && invoice.details.payment_instructions(self.location).is_none();
                let notices = [
                    invoice.payment_failed.then(|| language.text("pay.debit_failed").into()),
                    (!invoice.pending.is_empty() && !just_paid)
                        .then(|| language.say("pay.debit_started", &[&sum(invoice.pending_sum())])),
                    terms
                        .late_fee
                        .filter(|_| !invoice.late_fee_charged && !invoice.quiet)
                        .map(|fee| language.say("late_fee.warning", &[&sum(fee)])),
                    no_way.then(|| language.say("pay.not_set_up", &[name])),
                ];
                notices.into_iter().flatten().collect()
            }
            Standing::Paid if just_paid || !invoice.account.paid.is_positive() => Vec::new(),
            Standing::Paid => one(language.text("pay.is_paid").into()),
            Standing::Expired => one(language.say(
                "pay.is_expired",
                &[&terms.expires.map(|day| language.date(day)).unwrap_or_default(), name],
            )),
            Standing::Pending => one(language.text("pay.is_pending").into()),
            other => one(language.say("pay.is_other", &[&other.words(language), name])),
        }
    }

    fn action(&self) -> Markup {
        let (payable, language) = (self.standing.is_payable(), self.language);
        html! {
            @for text in self.notices() { p.state { (text) } }
            @if let News::Refused { refusal, .. } = &self.news { (alert(&refusal.words(language))) }
            @if let Some(offer) = self.offer.as_ref().filter(|_| payable) { (self.form(offer)) }
            @if let Some(text) = self.invoice.details.payment_instructions(self.location).filter(|_| payable) {
                div.state {
                    h2 { (language.text(if self.offer.is_some() { "pay.other_ways" } else { "pay.how" })) }
                    p.written dir="auto" { (text) }
                }
            }
        }
    }
}
