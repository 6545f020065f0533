//! Who is asking, how much and by when come first; then one button; then the details.

use maud::{Markup, html};
use render::figures::Figures;
use render::schedule::{ScheduleRows, due_now_in_words};
use render::status::{self, Tone};
use render::transfer::Transfer;
use shared::documents::Document;
use shared::domain::credit_note::CreditNote;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language;
use shared::domain::ledger::Progress;
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::refusal::PayRefusal;
use shared::domain::transaction::{Status, Transaction};
use shared::payments::{Offer, UnverifiedDebit};
use shared::{Result, Urls};

use super::facts::{fact_list, party_fact, text_fact};
use super::frame::{alert, branded};
use super::transfer::transfer_block;
use crate::page::HtmlPage;
use crate::summary::{badge, schedule_card, summary};

/// What has just happened to this payer.
pub enum LastAction {
    None,
    Paid(TransactionId),
    /// With the amount as they typed it, if that is what was wrong.
    Refused {
        refusal: PayRefusal,
        typed: Option<String>,
    },
}

pub struct InvoicePage<'a> {
    pub invoice: &'a Invoice,
    pub location: &'a Location,
    pub document: &'a Document,
    pub urls: &'a Urls,
    pub language: Language,
    pub standing: Standing,
    pub transactions: Vec<Transaction>,
    pub unverified: Vec<UnverifiedDebit>,
    pub credit_notes: Vec<CreditNote>,
    pub offer: Option<Offer>,
    /// The sentence that says when it pays itself.
    pub automatic: Option<String>,
    pub last_action: LastAction,
}

impl InvoicePage<'_> {
    pub fn page(&self) -> Result<HtmlPage> {
        let details = &self.invoice.details;
        let language = self.language;
        let content = html! {
            section.card {
                (self.thanks()) (self.headline()) (self.verifications()) (self.facts()) (self.action())
            }
            @if let Some(schedule) = ScheduleRows::of_invoice(self.invoice, self.document.today, language) {
                (schedule_card(&schedule, language))
            }
            section.card aria-labelledby="summary" {
                h2 #summary { (language.text("pay.summary")) }
                (summary(&details.texts, &Figures::of_invoice(self.invoice, language)?, language))
            }
            (self.payments())
            (self.documents())
        };
        let title = format!("{} · {}", details.name(language), self.location.name);
        Ok(branded(self.location, self.urls, language, title, content))
    }

    /// An amount in the invoice's currency, as the page's language writes it.
    pub fn written(&self, money: Money) -> String {
        self.language.amount(self.invoice.currency.of(money))
    }

    fn thanks(&self) -> Markup {
        let language = self.language;
        let Some(payment) = self.payment_to_thank_for() else { return html! {} };
        let key =
            if payment.status == Status::Pending { "pay.debit_started" } else { "pay.received" };
        html! {
            p.thanks role="status" {
                strong { (language.text("pay.thanks")) " " }
                (language.say(key, &[&language.amount(payment.sum())]))
                @if !payment.receipts_sent_to.is_empty() { " " (language.text("pay.receipt_follows")) }
            }
        }
    }

    /// The payment from which the payer has just come back, unless it has gone wrong since.
    fn payment_to_thank_for(&self) -> Option<&Transaction> {
        let LastAction::Paid(id) = &self.last_action else { return None };
        let payment = self.transactions.iter().find(|payment| payment.id == *id)?;
        let state = status::of_transaction(payment, self.language);
        let has_gone_wrong = state.is_some_and(|state| state.tone == Tone::Bad);
        let waits_for_payer = self.unverified.iter().any(|debit| debit.id == *id);
        (!has_gone_wrong && !waits_for_payer).then_some(payment)
    }

    fn verifications(&self) -> Markup {
        let language = self.language;
        html! {
            @for debit in &self.unverified {
                div.state role="status" {
                    p { (language.say("pay.verify", &[&self.written(debit.amount)])) }
                    p { a href=(debit.url) rel="noreferrer" { strong { (language.text("pay.verify_link")) } } }
                }
            }
        }
    }

    fn headline(&self) -> Markup {
        let invoice = self.invoice;
        let language = self.language;
        let state = status::of_invoice(self.standing, &invoice.account, language);
        let when = match (self.standing, invoice.paid_at) {
            (Standing::Paid, Some(at)) if state.tone == Tone::Good => {
                language.say("when.paid_in_full_on", &[&language.date(self.location.zone.day(at))])
            }
            (Standing::Paid, _) => language.text("when.nothing").into(),
            (standing, _) => status::when(standing, &invoice.details, &invoice.account, language),
        };
        let is_over = matches!(self.standing, Standing::Paid | Standing::Void);
        let amount = if is_over { invoice.total() } else { invoice.remaining() };
        let today = self.document.today;
        let of_schedule =
            due_now_in_words(invoice, today, language).filter(|_| self.standing.is_payable());
        html! {
            div.top { h1 dir="auto" { (invoice.details.name(language)) } (badge(state)) }
            @if let Some(words) = of_schedule {
                p.amount { (language.amount(invoice.due_now(today))) }
                p.muted { (words) }
                @if invoice.due_now(today) != invoice.remaining() {
                    p.muted { (language.say("schedule.in_all", &[&language.amount(invoice.remaining())])) }
                }
            } @else {
                p.amount { (language.amount(amount)) }
                p.muted {
                    @if invoice.account.progress() == Progress::Partial {
                        (language.say("pay.left_of", &[&language.amount(invoice.total())])) " · "
                    }
                    (when)
                }
            }
        }
    }

    fn facts(&self) -> Markup {
        let details = &self.invoice.details;
        let language = self.language;
        let payer_address = self.invoice.buyer_email().map(ToString::to_string);
        let issued = details.dates.issued.map(|day| language.date(day));
        let last_day = details.dates.expires.filter(|_| self.standing.is_payable());
        let link_life = last_day.map(|day| language.say("pay.link_until", &[&language.date(day)]));
        // With a bank account, they stand among the ways to pay.
        let own = Some(&details.remittance)
            .filter(|_| self.invoice.bank_details(self.location).is_none());
        let facts = [
            ("to", party_fact(&self.document.buyer, payer_address)),
            ("from", party_fact(&self.document.seller, None)),
            ("invoice", text_fact(details.shown_number())),
            ("purchase_order", text_fact(details.texts.purchase_order.as_ref())),
            ("issued", text_fact(issued.as_ref())),
            ("bank_account", text_fact(own.and_then(|own| own.account_number.as_ref()))),
            ("reference", text_fact(own.and_then(|own| own.payment_reference.as_ref()))),
            ("pay.link", text_fact(link_life.as_ref())),
            ("note", text_fact(details.texts.note.as_ref())),
        ];
        fact_list(facts, language)
    }

    fn has_just_paid(&self) -> bool {
        matches!(self.last_action, LastAction::Paid(_))
    }

    /// What the payer should know before, or in place of, paying.
    fn notices(&self) -> Vec<String> {
        let invoice = self.invoice;
        let language = self.language;
        let merchant = &self.location.name;
        match self.standing {
            Standing::Due | Standing::Late => self.notices_before_paying(),
            Standing::Paid if self.has_just_paid() => Vec::new(),
            Standing::Paid if !invoice.account.paid.is_positive() => Vec::new(),
            Standing::Paid if invoice.account.is_written_off() => Vec::new(),
            Standing::Paid => vec![language.text("pay.is_paid").into()],
            Standing::Expired => {
                let last_day = invoice.details.dates.expires.map(|day| language.date(day));
                vec![language.say("pay.is_expired", &[&last_day.unwrap_or_default(), merchant])]
            }
            Standing::Pending if !self.unverified.is_empty() => Vec::new(),
            Standing::Pending => vec![language.text("pay.is_pending").into()],
            other => vec![language.say("pay.is_other", &[&other.words(language), merchant])],
        }
    }

    fn notices_before_paying(&self) -> Vec<String> {
        let invoice = self.invoice;
        let language = self.language;
        let mut notices = Vec::from_iter(self.automatic.clone());
        if invoice.payment_failed {
            // Only an automatic payment can fail and be no bank payment.
            let key = if invoice.collection.was_declined() {
                "pay.payment_failed"
            } else {
                "pay.debit_failed"
            };
            notices.push(language.text(key).into());
        }
        let unverified: Money = self.unverified.iter().map(|debit| debit.amount).sum();
        let under_way = invoice.pending_sum() - unverified;
        if under_way.is_positive() && !self.has_just_paid() {
            let pending = self.written(under_way);
            notices.push(language.say("pay.debit_started", &[&pending]));
        }
        if invoice.may_get_late_fee()
            && self.automatic.is_none()
            && !invoice.dunning_paused
            && !invoice.details.pause.is_disputed
        {
            notices.extend(invoice.details.terms.late_fee_warning(
                invoice.currency,
                invoice.has_schedule(),
                language,
            ));
        }
        let has_instructions = invoice.details.payment_instructions(self.location).is_some();
        if self.offer.is_none() && !has_instructions && self.transfer().is_none() {
            notices.push(language.say("pay.not_set_up", &[&self.location.name]));
        }
        notices
    }

    fn action(&self) -> Markup {
        html! {
            @for text in self.notices() { p.state { (text) } }
            @if let LastAction::Refused { refusal, .. } = &self.last_action {
                (alert(&refusal.words(self.language)))
            }
            @if self.standing.is_payable() { (self.ways_to_pay()) }
        }
    }

    fn transfer(&self) -> Option<Transfer> {
        // A transfer is seen only days later, when the charge may have been made.
        if self.automatic.is_some() && !self.invoice.collection.was_declined() {
            return None;
        }
        let amount = self.invoice.due_now(self.document.today);
        Transfer::of_invoice(self.invoice, self.location, amount, self.language)
    }

    fn ways_to_pay(&self) -> Markup {
        let transfer = self.transfer();
        let heading =
            if self.offer.is_some() || transfer.is_some() { "pay.other_ways" } else { "pay.how" };
        html! {
            @if let Some(offer) = &self.offer { (self.form(offer)) }
            @if let Some(transfer) = &transfer { (transfer_block(transfer)) }
            @if let Some(instructions) = self.invoice.details.payment_instructions(self.location) {
                div.state {
                    h2 { (self.language.text(heading)) }
                    p.written dir="auto" { (instructions) }
                }
            }
        }
    }
}
