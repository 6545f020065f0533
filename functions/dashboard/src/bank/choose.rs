//! Matching a transfer by hand: first whose it is, and then how it is divided between their invoices.

use std::collections::HashSet;
use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::bank::{MatchEntry, find_entry, match_entry};
use shared::domain::allocation::Allocate;
use shared::domain::bank::entry::Entry;
use shared::domain::bank::imported::BankEntry;
use shared::domain::calendar::days_between;
use shared::domain::contact::Contact;
use shared::domain::ids::{ContactId, Id};
use shared::domain::invoice::Summary;
use shared::domain::transaction::Transaction;
use shared::query::{contains, folded};
use shared::{Error, Missing, Tx};
use ui::components::Button;
use web::Json;

use super::actions::{changed_meanwhile, outcome_of_match};
use super::{PATH, transfer_heading};
use crate::customers::{self, choose};
use crate::error::{Answer, DashboardError, Result};
use crate::frame::Heading;
use crate::invoices::rows::customer_of;
use crate::payments::split::Split;
use crate::payments::{self, invoice_name, split_view};
use crate::request::DashboardRequest;

/// In place of a customer's id: the invoices that have no saved customer.
const NOBODY: &str = "none";
/// Payments that were entered by hand and are offered, the nearest in time.
const TYPED_OFFERED: usize = 5;
/// One that is further from the transfer is another month's payment of the same amount.
const TYPED_DAYS: i32 = 60;

/// The invoices among which the transfer is divided.
struct Choice {
    contact: Option<Contact>,
    split: Split,
}

impl Choice {
    async fn of(request: &DashboardRequest, entry: &Entry) -> Result<Option<Self>> {
        let Some(id) = request.query.get("contact_id") else { return Ok(None) };
        let mut choice = if id == NOBODY {
            Self { contact: None, split: without_customer(request, entry).await? }
        } else {
            let id = ContactId::parse(id);
            let found = surviving_contact(&request.app, request.location(), id.as_ref()).await?;
            let contact = found.filter(|contact| !contact.deleted);
            let contact = contact.ok_or(Error::NotFound(Missing::Contact))?;
            let books = customers::books(request, &contact).await?;
            Self { split: Split::new(request, &books, entry.currency, &[]), contact: Some(contact) }
        };
        if !request.is_post && choice.contact.is_some() {
            choice.split.rows.iter_mut().for_each(|row| row.is_ticked = true);
        }
        if entry.date < request.today() {
            choice.split.date_back(request, entry.date).await?;
        }
        choice.split.divide(Some(entry.amount));
        Ok(Some(choice))
    }
}

async fn without_customer(request: &DashboardRequest, entry: &Entry) -> Result<Split> {
    let part = folded(request.query.get("q").unwrap_or_default().trim());
    let is_found = |invoice: &Summary| {
        contains(&invoice_name(invoice), &part)
            || customer_of(invoice).is_some_and(|name| contains(name, &part))
    };
    let all = request.app.rows::<Summary>(request.location()).await?;
    let own: Vec<&Arc<Summary>> = all.iter().filter(|invoice| invoice.contact.is_none()).collect();
    let mut open = own.clone();
    open.retain(|invoice| {
        invoice.standing(request.today()).is_open() && (part.is_empty() || is_found(invoice))
    });
    open.sort_by_key(|invoice| invoice.age_order());
    let split = Split::among(request, own.into_iter(), open, entry.currency, &[]);
    Ok(Split { keeps_credit: false, ..split })
}

pub async fn show(request: DashboardRequest) -> Answer {
    let stored = find_entry(&request.app, request.location(), &request.id("id")?).await?;
    if stored.check_waiting().is_err() {
        return request.done(PATH, changed_meanwhile(&request, &stored));
    }
    stored.check_can_pay()?;
    let form = request.form(request.own_path(&[]), Json::Null);
    let question = match Choice::of(&request, &stored.entry).await? {
        None => whose(&request, &stored).await?,
        Some(Choice { contact, split }) => {
            if let Some(preview) = split.preview(&request, &form) {
                return Ok(preview);
            }
            let name = contact.as_ref().map_or("No saved customer".into(), customers::name);
            html! {
                section.card.sheet {
                    div.heading {
                        h2 { bdi { (name) } }
                        a href=(request.url(request.screen_path())) { "Change customer" }
                    }
                    @if contact.is_none() { (invoice_search(&request)) }
                    (form.around(html! {
                        (split.controls(&request, &form))
                        (split_view::buttons("Book transfer", &request.url(PATH)))
                    }))
                }
            }
        }
    };
    let content = html! {
        section.card.sheet.transfer { (transfer_heading(&request, &stored.entry)) }
        (question)
    };
    request.page(Heading::new("Match a transfer").under("Bank", PATH), html! {}, content).await
}

async fn whose(request: &DashboardRequest, stored: &BankEntry) -> Result<Markup> {
    let path = request.screen_path();
    let link = |contact: &Contact| format!("{path}?contact_id={}", contact.id);
    let typed_in = typed_in(request, stored).await?;
    let customers = choose::card(request, "Who has paid?", None, link).await?;
    Ok(html! {
        (typed_in)
        (customers)
        p.aside.muted {
            "Not among them? "
            a href=(request.url(format_args!("{path}?contact_id={NOBODY}"))) {
                "Choose from the invoices without a saved customer"
            } "."
        }
    })
}

fn invoice_search(request: &DashboardRequest) -> Markup {
    let field = request.filters().input("search", "q", "Search invoices");
    html! {
        form.filters role="search" aria-label="Invoices" action=(request.url(request.screen_path())) {
            input type="hidden" name="contact_id" value=(NOBODY);
            (field.placeholder("Number or name").without_label())
            (Button::new("Search"))
        }
    }
}

/// The payments of that amount which no transfer has been matched to.
async fn typed_in(request: &DashboardRequest, stored: &BankEntry) -> Result<Markup> {
    let location = &request.who.location;
    let entries = request.app.rows::<BankEntry>(&location.id).await?;
    let matches = entries.iter().filter_map(|other| other.matched());
    let taken: HashSet<_> = matches.flat_map(|matched| &matched.payments).collect();
    let all = request.app.rows::<Transaction>(&location.id).await?;
    let days_apart =
        |payment: &Transaction| days_between(payment.day(location), stored.entry.date).abs();
    let is_offered = |payment: &&Arc<Transaction>| {
        payment.could_record(&stored.entry)
            && days_apart(payment) <= TYPED_DAYS
            && !taken.contains(&payment.id)
    };
    let mut offered: Vec<_> = all.iter().filter(is_offered).collect();
    offered.sort_by_cached_key(|payment| (days_apart(payment), payment.id.clone()));
    let form = request.form(format!("{PATH}/entries/{}/recognise", stored.id), Json::Null);
    Ok(html! {
        @if !offered.is_empty() && request.is_staff() {
            section.card.sheet {
                h2 { "Did you enter it by hand already?" }
                @for payment in offered.iter().take(TYPED_OFFERED) {
                    div.entry.wrapping {
                        div {
                            a href=(request.url(payments::path(&payment.id))) { (request.day(payment.day(location))) }
                            " · " bdi { (payments::means_and_reference(request, payment)) }
                        }
                        (form.around(html! {
                            (Button::new("It is the same payment").sending("payment", payment.id.to_string()))
                        }))
                    }
                }
            }
        }
    })
}

pub async fn save(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let stored = find_entry(tx, request.location(), &request.id("id")?).await?;
    if stored.check_waiting().is_err() {
        return request.done(PATH, changed_meanwhile(request, &stored));
    }
    let Some(Choice { contact, split }) = Choice::of(request, &stored.entry).await? else {
        return Err(DashboardError::about_form("Choose who has paid first."));
    };
    split.check_unchanged(request)?;
    let rows = match split.allocate()? {
        Allocate::Rows(rows) => rows,
        _ => Vec::new(),
    };
    if contact.is_none() && split.credit().is_positive() {
        let left = request.money(split.currency.of(split.credit()));
        let advice = format!(
            "{left} of the transfer is left over. Select more invoices, or type a higher amount."
        );
        return Err(DashboardError::at("allocations", advice));
    }
    let command = MatchEntry::Pay { rows, contact: contact.map(|contact| contact.id) };
    let matched = match_entry(tx, &staff, &stored.id, &command).await;
    let matched = matched.map_err(|error| split.at_rows(request, error))?;
    request.done(PATH, outcome_of_match(request, &matched))
}
