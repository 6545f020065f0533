//! The open invoices of one currency, with one form that pays those which are ticked.

use maud::{Markup, html};
use render::account::invoice_name;
use render::status;
use render::transfer::Transfer;
use shared::domain::bank::reference::printed;
use shared::domain::customer_statement::{Debt, OwedInvoice};
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Invoice;
use shared::domain::limits;
use shared::domain::money::{Currency, Money};
use shared::domain::transaction::Method;
use ui::pay_page::{MORE_WAYS, method_value, transfer_block};
use ui::summary::badge;

use super::layout::row;
use super::open_invoices::OpenInvoice;
use super::paying::box_name;
use super::visit::Visit;

pub struct PayForm<'a> {
    pub visit: &'a Visit,
    pub currency: Currency,
    pub invoices: &'a [OpenInvoice],
}

impl PayForm<'_> {
    pub fn card(&self, page: usize) -> Markup {
        let visit = self.visit;
        let frame = &visit.frame;
        let methods = self.methods();
        let ticked = self.ticked(&methods);
        let heading = match visit.account.accounts.len() {
            1 => frame.text("open_invoices").into(),
            _ => frame.language.say("portal.open_in", &[&self.currency.code()]),
        };
        html! {
            section.card aria-label=(heading) {
                h2 { (heading) }
                form method="post" action=(frame.portal(format_args!("/pay?page={page}"))) {
                    (visit.token_field())
                    ul.rows.ticks[!methods.is_empty()] {
                        @for open in self.invoices {
                            li { (self.row(open, &methods, ticked.contains(&&open.invoice.id))) }
                        }
                    }
                    @if !methods.is_empty() { (self.buttons(&methods)) }
                }
                (self.other_ways(!methods.is_empty()))
            }
        }
    }

    /// Those that any of the invoices can be paid by.
    fn methods(&self) -> Vec<Method> {
        let mut methods = Vec::new();
        for method in self.invoices.iter().flat_map(|open| &open.methods) {
            if !methods.contains(method) {
                methods.push(*method);
            }
        }
        methods
    }

    /// After a refusal, the customer's own choice. Else what the first button can pay, without what
    /// pays itself or has been put off.
    fn ticked(&self, methods: &[Method]) -> Vec<&InvoiceId> {
        let visit = self.visit;
        let invoices = self.invoices.iter();
        if !visit.form.is_empty() {
            let ids = invoices.map(|open| &open.invoice.id);
            return ids.filter(|id| !visit.form.get(&box_name(id)).is_empty()).collect();
        }
        let is_proposed = |open: &&OpenInvoice| {
            methods.first().is_some_and(|first| open.methods.contains(first))
                && open.charged_on.is_none()
                && !open.invoice.details.pause.holds_on(visit.today)
        };
        let proposed = invoices.filter(is_proposed).take(limits::INVOICES_PER_CHECKOUT);
        proposed.map(|open| &open.invoice.id).collect()
    }

    fn row(&self, open: &OpenInvoice, methods: &[Method], is_ticked: bool) -> Markup {
        let visit = self.visit;
        let frame = &visit.frame;
        let language = frame.language;
        let invoice = &open.invoice;
        let details = &invoice.details;
        let name = invoice_name(details.shown_number(), details.title.as_ref(), language);
        let amount = open.amount(visit.today);
        let state = status::of_invoice(open.standing, &invoice.account, language);
        let url = frame.portal(format_args!("/invoices/{}", invoice.id));
        let only = match open.methods[..] {
            [Method::Card] if methods.len() > 1 => Some("portal.card_only"),
            [Method::Bank] if methods.len() > 1 => Some("portal.bank_only"),
            _ => None,
        };
        let facts = html! {
            (open.when(visit))
            @if amount != invoice.remaining() {
                " · " (language.say("schedule.in_all", &[&language.amount(invoice.remaining())]))
            }
            @if let Some(key) = only { " · " (frame.text(key)) }
            @if let Some(reference) = invoice.transfer_reference() {
                br; (language.say("labelled", &[&frame.text("transfer.reference"), &printed(reference)]))
            }
            div.marks {
                @if state.word != frame.text("badge.open") { (badge(state)) " " }
                (open.marks(visit))
            }
        };
        let help = html! {
            @if open.standing.is_open() {
                a href={ (url) "#help" } { (frame.text("portal.help")) span.unseen { " " (name) } }
            }
        };
        html! {
            @if !open.methods.is_empty() {
                input type="checkbox" name=(box_name(&invoice.id)) value=(amount.decimal()) checked[is_ticked]
                    aria-label=(language.say("portal.choose", &[&name]));
            }
            (row(html! { a href=(url) { bdi { (name) } } }, &language.amount(amount), facts, help))
        }
    }

    fn buttons(&self, methods: &[Method]) -> Markup {
        let frame = &self.visit.frame;
        let zero = frame.language.amount(self.currency.of(Money::ZERO));
        let thousands = frame.text("thousands_mark").trim_matches('"');
        html! {
            p.chosen hidden data-zero=(zero) data-thousands=(thousands) {
                (frame.text("portal.chosen")) " " output {}
            }
            div.buttons {
                @for (index, &method) in methods.iter().enumerate() {
                    button.second[index > 0] name="method" value=(method_value(method)) {
                        (frame.text(if method == Method::Bank { "pay.bank" } else { "pay.card" }))
                    }
                }
                @if self.invoices.iter().any(|open| open.has_more_ways) {
                    button.second name="method" value=(MORE_WAYS) { (frame.text("pay.more_ways")) }
                }
            }
            @if self.invoices.len() > 1 {
                p.after.small.muted { (frame.language.say("portal.pay_hint", &[&limits::INVOICES_PER_CHECKOUT])) }
            }
        }
    }

    /// One invoice has its own reference and QR code. Several have their references in their rows.
    fn transfer(&self) -> Option<Transfer> {
        let Visit { frame, today, .. } = self.visit;
        // A transfer is seen only days later, when a charge may have been made.
        let pays_itself = |open: &OpenInvoice| {
            open.charged_on.is_some() && !open.invoice.collection.was_declined()
        };
        let payable =
            self.invoices.iter().filter(|open| open.standing.is_payable() && !pays_itself(open));
        let payable: Vec<&Invoice> = payable.map(|open| &open.invoice).collect();
        if payable.is_empty() {
            return None;
        }
        if let [only] = payable[..] {
            return Transfer::of_invoice(
                only,
                &frame.location,
                only.due_now(*today),
                frame.language,
            );
        }
        let owed = |invoice: &&Invoice| OwedInvoice {
            amount: invoice.due_now(*today).money,
            ..OwedInvoice::of(invoice, *today)
        };
        let debt =
            Debt { invoices: payable.iter().map(owed).collect(), ..Debt::none(self.currency) };
        Transfer::of_debt(&debt, &frame.location, frame.language)
    }

    fn other_ways(&self, has_form: bool) -> Markup {
        let frame = &self.visit.frame;
        let transfer = self.transfer();
        let is_payable = self.invoices.iter().any(|open| open.standing.is_payable());
        let heading = if has_form || transfer.is_some() { "pay.other_ways" } else { "pay.how" };
        html! {
            @if let Some(transfer) = &transfer { (transfer_block(transfer)) }
            @if let Some(instructions) = frame.location.payment_instructions.as_ref().filter(|_| is_payable) {
                div.state { h2 { (frame.text(heading)) } p.written dir="auto" { (instructions) } }
            }
        }
    }
}
