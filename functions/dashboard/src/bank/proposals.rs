//! What a transfer could be, in plain words and with why, and the button that accepts it.

use maud::{Markup, html};
use shared::bank::MatchEntry;
use shared::domain::allocation::AllocationRow;
use shared::domain::amount_text::RawAmount;
use shared::domain::bank::entry::Entry;
use shared::domain::bank::imported::BankEntry;
use shared::domain::bank::matching::{Basis, Proposal, Share};
use shared::domain::ids::{ContactId, Id, InvoiceId};
use shared::domain::money::{Currency, Money};
use shared::secrets::hash;
use ui::components::Button;
use web::Json;

use super::action_path;
use super::names::Names;
use crate::payments;

pub fn invoices(proposal: &Proposal) -> Vec<InvoiceId> {
    match proposal {
        Proposal::Recorded(payment) => {
            payment.allocations().into_iter().flatten().map(|share| share.invoice).collect()
        }
        Proposal::Pay { shares, .. } => shares.iter().map(|share| share.invoice.clone()).collect(),
    }
}

pub fn contact(proposal: &Proposal) -> Option<&ContactId> {
    match proposal {
        Proposal::Recorded(payment) => payment.notes.contact.as_ref(),
        Proposal::Pay { contact, .. } => contact.as_ref(),
    }
}

/// A form carries it, so that only what was shown can be accepted.
pub fn fingerprint(proposal: &Proposal) -> String {
    match proposal {
        Proposal::Recorded(payment) => payment.id.to_string(),
        Proposal::Pay { shares, contact, .. } => {
            let share =
                |share: &Share| format!("{} {} {},", share.invoice, share.amount.0, share.left.0);
            let shares: String = shares.iter().map(share).collect();
            hash(&[&shares, contact.as_ref().map_or("", Id::as_str)])
        }
    }
}

pub fn command(proposal: &Proposal, currency: Currency, writes_off: bool) -> MatchEntry {
    let row = |share: &Share| AllocationRow {
        invoice: share.invoice.clone(),
        amount: Some(RawAmount::Number(currency.of(share.amount).decimal().to_string())),
        write_off: writes_off && is_short(share),
    };
    match proposal {
        Proposal::Recorded(payment) => MatchEntry::Recorded(payment.id.clone()),
        Proposal::Pay { shares, contact, .. } => {
            MatchEntry::Pay { rows: shares.iter().map(row).collect(), contact: contact.clone() }
        }
    }
}

fn is_short(share: &Share) -> bool {
    share.is_short && share.left.is_positive()
}

pub fn row(names: &Names<'_>, stored: &BankEntry, proposal: &Proposal) -> Markup {
    let request = names.request;
    let entry = &stored.entry;
    let invoices = invoices(proposal);
    let customer = names.customer(contact(proposal), &invoices);
    let (what, why) = match proposal {
        Proposal::Recorded(payment) => {
            let day = request.day(payment.day(&request.who.location));
            let what = html! {
                a href=(request.url(payments::path(&payment.id))) { "Already entered by hand on " (day) }
                @if !invoices.is_empty() { " for " (names.invoice_links(&invoices)) }
            };
            (what, "It has the same amount. Confirming books nothing new.".to_owned())
        }
        Proposal::Pay { shares, basis, .. } => {
            let why =
                format!("{} {}", reason(*basis, customer.as_deref()), rest(names, entry, shares));
            (pays(names, shares, &invoices), why)
        }
    };
    let form = request.form(action_path(request, stored, "accept"), Json::Null);
    html! {
        div.entry.wrapping.proposal {
            div {
                strong { (what) } @if let Some(customer) = &customer { " · " bdi { (customer) } }
                div.small.muted { (why) }
            }
            @if request.is_staff() {
                (form.around(html! {
                    input type="hidden" name="proposal" value=(fingerprint(proposal));
                    div.tools { (buttons(names, entry.currency, proposal)) }
                }))
            }
        }
    }
}

fn pays(names: &Names<'_>, shares: &[Share], invoices: &[InvoiceId]) -> Markup {
    html! {
        @match shares {
            [] => "Credit for later invoices",
            [only] if only.left.is_positive() && !only.is_short => {
                "Pays part of " (names.invoice_link(&only.invoice))
            },
            [only] => { "Pays " (names.invoice_link(&only.invoice)) },
            _ => { "Pays " (shares.len()) " invoices: " (names.invoice_links(invoices)) },
        }
    }
}

fn reason(basis: Basis, customer: Option<&str>) -> String {
    match basis {
        Basis::Reference => "The transfer gives an invoice’s payment reference.".into(),
        Basis::Number => "The transfer mentions an invoice’s number.".into(),
        Basis::Account => {
            format!("This account has paid for {} before.", customer.unwrap_or("this customer"))
        }
        Basis::Name => "The payer has this customer’s name.".into(),
        Basis::Amount => "Only the amount fits, so check that it is theirs.".into(),
    }
}

/// What is left of the transfer, or of its last invoice.
fn rest(names: &Names<'_>, entry: &Entry, shares: &[Share]) -> String {
    let money = |money| names.request.money(entry.currency.of(money));
    let Some(last) = shares.last() else { return "There is nothing open for it to pay.".into() };
    let credit = entry.amount - shares.iter().map(|share| share.amount).sum::<Money>();
    let owed = names.invoice(&last.invoice).map_or(last.amount, |invoice| invoice.payable());
    match last.left {
        left if is_short(last) => format!("It is short by {}.", money(left)),
        left if left.is_positive() => format!("{} stays open.", money(left)),
        _ if credit.is_positive() => format!("The other {} becomes their credit.", money(credit)),
        _ if last.amount > owed => {
            format!("It is {} more than is owed.", money(last.amount - owed))
        }
        _ => String::new(),
    }
}

fn buttons(names: &Names<'_>, currency: Currency, proposal: &Proposal) -> Markup {
    let Proposal::Pay { shares, .. } = proposal else {
        return html! { (Button::new("It is the same payment")) };
    };
    let short = shares.last().filter(|last| is_short(last));
    html! {
        @if let Some(short) = short {
            @let left = names.request.money(currency.of(short.left));
            (Button::new(format!("Book, keep {left} open")))
            (Button::new(format!("Book, write off {left}")).sending("write_off", "1"))
        } @else if shares.is_empty() {
            (Button::new("Book as credit"))
        } @else {
            (Button::new("Book"))
        }
    }
}
