//! One invoice: where it stands, what it says, and all that has happened to it.

use maud::{Markup, html};
use render::figures::Figures;
use render::status;
use shared::accounts::contacts::surviving_contact;
use shared::accounts::users::authors_by_id;
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::invoice::{Action, Invoice, Standing};
use shared::domain::language::Language::English;
use shared::domain::user::{Role, User};
use shared::files::Purpose;
use shared::history::{HistoryItem, history};
use shared::invoices::credit_notes::credit_notes_of;
use shared::invoices::find_invoice;
use shared::payments::transactions_of;
use ui::summary::{badge, summary};
use web::Json;

use super::{chasing, credit, customer_credit, money, revisions, send};
use crate::editor::{late_fee_words, warnings};
use crate::error::Answer;
use crate::form::address_list;
use crate::frame::{byline, day};
use crate::request::DashboardRequest;

/// The latest events that the timeline shows.
const EVENTS: usize = 200;

const WRITE_OFF_WARNING: &str =
    "What is left is given up, and reminders stop. The reports show it as written off today.";
const VOID_WARNING: &str = "It keeps its number and is owed no more. The reports take back its amount \
    and its tax today, and earlier days stay as they are. This cannot be undone.";
const DELETE_WARNING: &str = "It is hidden, and its link and its mail stop. The reports take back its \
    amount and its tax today, and earlier days stay as they are. Its payments stay as the customer's \
    credit. Without a customer, refund them first.";
const DELETE_DRAFT_WARNING: &str = "It is hidden. It was never issued, so no report changes.";

pub async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = request.location();
    let invoice = find_invoice(app, location, &request.id("id")?).await?.value;
    let transactions = transactions_of(app, location, std::slice::from_ref(&invoice)).await?;
    let notes = credit_notes_of(app, &invoice).await?;
    let events = history(app, &invoice).await?;
    let user_ids: Vec<_> =
        events.iter().filter_map(|event| event.audit.by.user().cloned()).collect();
    let users = authors_by_id(app, location, &user_ids).await?;
    let revisions = revisions::card(&request, &invoice).await?;
    let contact =
        surviving_contact(app, location, invoice.details.parties.contact.as_ref()).await?;
    let contact = contact.as_ref();
    let credit_offer = customer_credit::offer(&request, &invoice, contact).await?;
    let figures = Figures::of_invoice(&invoice, English)?;
    let content = html! {
        div.split {
            div {
                section.card {
                    (headline(&request, &invoice))
                    (send::waiting_notice(&request, &invoice))
                    (chasing::notices(&request, &invoice, contact))
                    (credit_offer)
                    (facts(&request, &invoice, contact))
                    (summary(&invoice.details, &figures, English))
                }
                (money::payments(&request, &invoice, &transactions).await?)
                (credit::credit_notes(&request, &invoice, &notes))
                (revisions)
                (files(&request, &invoice))
            }
            div {
                @if request.is_staff() { (more_actions(&request, &invoice, contact)) }
                section.card { h2 { "Timeline" } (timeline(&request, &events, &users)) }
            }
        }
    };
    request.page(&invoice.name(), tools(&request, &invoice), content).await
}

pub fn path(invoice: &Invoice, action: &str) -> String {
    format!("/invoices/{}/{action}", invoice.id)
}

fn headline(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let standing = invoice.standing(request.today());
    let amount = if invoice.is_owed() { invoice.remaining() } else { invoice.total() };
    html! {
        p.amount { (amount) " " (badge(status::of_invoice(standing, &invoice.account, English))) }
        p.muted {
            @match invoice.details.dates.days_to_pay {
                Some(0) => "Due on its issue date",
                Some(1) => "Due a day after its issue date",
                Some(days) => { "Due " (days) " days after its issue date" },
                None => (status::when(standing, &invoice.details, &invoice.account, English)),
            }
        }
        @if invoice.account.book.is_imported() { (imported_note(invoice)) }
        @if standing == Standing::Draft { (warnings::for_draft(request, invoice)) }
        @if invoice.dunning_paused && standing.is_payable() {
            p.small.muted { "No reminder goes out until you send it." }
        }
    }
}

fn imported_note(invoice: &Invoice) -> Markup {
    let paid_before = invoice.account.paid_before;
    html! {
        p.small.muted {
            "This invoice was imported"
            @if paid_before.is_positive() { ", and " (invoice.currency.of(paid_before)) " of it was paid before that" }
            ". It counts as owed, but not in your sales or your tax."
        }
    }
}

fn tools(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let allows = |action| invoice.allows(action, &request.who.location, request.today());
    let button = |action, label| request.button(Role::Staff, path(invoice, action), label);
    let is_unsent = invoice.sent_at.is_none() && invoice.send_later.is_none();
    let is_sending_next = is_unsent && (invoice.is_owed() || !invoice.was_issued());
    html! {
        a.button href=(request.url(format_args!("/documents/{}/invoice.pdf", invoice.id))) { "PDF" }
        @if request.is_staff() && allows(Action::Edit) { a.button href=(request.url(path(invoice, "edit"))) { "Edit" } }
        (button("copy", "Copy"))
        @if allows(Action::Issue) { (button("issue", "Issue without sending")) }
        @if allows(Action::Remind) { (button("remind", "Remind")) }
        @if request.is_staff() && send::check(request, invoice).is_ok() {
            a.button.primary[is_sending_next] href=(request.url(path(invoice, "send"))) {
                @if invoice.sent_at.is_some() { "Send again" } @else { "Send" }
            }
        }
    }
}

fn facts(request: &DashboardRequest, invoice: &Invoice, contact: Option<&Contact>) -> Markup {
    let details = &invoice.details;
    let customer = details.customer_name().map(String::as_str);
    let copies = address_list(details.delivery.copies_or_default(&request.who.location));
    html! {
        dl.facts {
            @if let Some(contact) = contact.filter(|contact| !contact.deleted) {
                @let url = request.url(format_args!("/customers/{}", contact.id));
                dt { "Customer" }
                dd { a href=(url) { bdi { (customer.unwrap_or("Open")) } } }
            } @else {
                (fact("Customer", customer))
            }
            (fact("Email", details.delivery.email.as_ref().map(Email::as_str)))
            @if !copies.is_empty() { (fact("Copies", Some(&copies))) }
            (fact("Number", details.shown_number().map(String::as_str)))
            (fact("Issued", details.dates.issued.map(day).as_deref()))
            (fact("Late fee", late_fee_words(&details.terms, invoice.currency).as_deref()))
            (fact("Purchase order", details.texts.purchase_order.as_deref()))
            (fact("Note", details.texts.note.as_deref()))
            (fact("Private note", details.texts.private_note.as_deref()))
            @if invoice.is_public() {
                @let url = request.urls.pay_page(&invoice.id);
                dt { "Pay page" }
                dd {
                    a href=(url) { "Open the pay page" } " "
                    button.link type="button" data-copy=(url) hidden { "Copy link" }
                }
            }
        }
    }
}

fn fact(name: &str, value: Option<&str>) -> Markup {
    html! { @if let Some(value) = value { dt { (name) } dd.written dir="auto" { (value) } } }
}

fn files(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    html! {
        section.card {
            h2 { "Files" }
            @if invoice.files.is_empty() { p.muted { "None. Your customer can download what you attach." } }
            @for file in &invoice.files {
                @let name = html! { bdi { (file.name.as_str()) } };
                div.entry {
                    @if invoice.is_public() {
                        a href=(request.urls.file(&invoice.id, &file.id)) { (name) }
                    } @else {
                        (name)
                    }
                    (request.button(Role::Staff, path(invoice, &format!("detach/{}", file.id)), "Remove"))
                }
            }
            @if invoice.has_room_for_file().is_ok() {
                (request.form(path(invoice, "attach"), Json::Null).folded("Attach a file", html! {
                    (request.file_control("Files to attach", Purpose::Attachment))
                    button.primary { "Attach" }
                }))
            }
        }
    }
}

fn more_actions(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: Option<&Contact>,
) -> Markup {
    let allows = |action| invoice.allows(action, &request.who.location, request.today());
    let careful = |action, label, warning| {
        request.careful_button(Role::Staff, path(invoice, action), label, warning)
    };
    // The core also takes money for a paid invoice, but the page does not suggest it.
    let expects_money = invoice.is_owed() || invoice.account.written_off.is_positive();
    let delete_warning = if invoice.was_issued() { DELETE_WARNING } else { DELETE_DRAFT_WARNING };
    html! {
        section.card {
            h2 { "Actions" }
            @if request.who.location.check_open(request.today()).is_err() {
                p.small.muted { "The books are closed through today, so nothing can be entered until tomorrow." }
            }
            @if allows(Action::RecordPayment) && expects_money { (money::record_form(request, invoice, contact)) }
            @if invoice.is_owed() { (chasing::form(request, invoice)) }
            @if allows(Action::Credit) { (credit::forms(request, invoice)) }
            @if allows(Action::WriteOff) { (careful("write-off", "Write off", WRITE_OFF_WARNING)) }
            @if !invoice.pending.is_empty() {
                p.small.muted {
                    "A bank debit is under way. Until it ends, the invoice cannot be voided or deleted here."
                }
            }
            @if allows(Action::Void) { (careful("void", "Void", VOID_WARNING)) }
            @if allows(Action::Delete) { (careful("delete", "Delete", delete_warning)) }
        }
    }
}

fn timeline(request: &DashboardRequest, events: &[HistoryItem], users: &[User]) -> Markup {
    html! {
        ol.timeline {
            @for event in events.iter().rev().take(EVENTS) {
                li { bdi { (event.text) } (byline(request, &event.audit, users)) }
            }
        }
        @if events.len() > EVENTS { p.small.muted { "These are the latest " (EVENTS) ". The API has them all." } }
    }
}
