//! One invoice: where it stands, what it says, and all that has happened to it.

use maud::{Markup, html};
use paya::Answer;
use render::figures::Figures;
use render::status;
use shared::accounts::users::users_by_id;
use shared::domain::email::Email;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::domain::user::{Role, User};
use shared::files::Purpose;
use shared::invoices::credit_notes::credit_notes_of;
use shared::invoices::find_invoice;
use shared::invoices::history::{Happened, history};
use shared::payments::transactions_of;
use ui::summary::{badge, summary};
use web::Json;

use super::money;
use crate::frame::day;
use crate::request::DashboardRequest;

/// The latest events that the timeline shows.
const EVENTS: usize = 200;

pub async fn show(request: DashboardRequest) -> Answer {
    let (app, location, english) = (&request.app, request.location(), Language::English);
    let invoice = find_invoice(app, location, &request.id("id")?).await?.value;
    let (details, standing) = (&invoice.details, invoice.standing(request.today()));
    let transactions = transactions_of(app, location, std::slice::from_ref(&invoice)).await?;
    let notes = credit_notes_of(app, &invoice).await?;
    let happened = history(app, &invoice).await?;
    let users = users_by_id(
        app,
        location,
        &Vec::from_iter(happened.iter().filter_map(|it| it.occasion.by.user().cloned())),
    )
    .await?;
    let figures = Figures::of_invoice(&invoice, english)?;
    let content = html! {
        div.split {
            div {
                section.card {
                    p.amount { (if invoice.is_owed() { invoice.remaining() } else { invoice.total() }) " " (badge(status::of_invoice(standing, &invoice.account, english))) }
                    p.muted { (status::when(standing, details, &invoice.account, english)) }
                    @if invoice.account.overpaid().is_positive() {
                        p.alert { (invoice.currency.of(invoice.account.overpaid())) " more was paid than is owed. Refund it under Payments." }
                    }
                    @if invoice.quiet && standing.is_payable() { p.small.muted { "No reminder goes out until you send it." } }
                    (facts(&request, &invoice, standing))
                    (summary(details, &figures, english))
                }
                (money::payments(&request, &invoice, &transactions))
                (money::credit_notes(&request, &invoice, &notes))
                (files(&request, &invoice, standing))
            }
            div {
                (more_actions(&request, &invoice, standing))
                section.card { h2 { "Timeline" } (timeline(&request, &happened, &users)) }
            }
        }
    };
    request.page(&invoice.name(), tools(&request, &invoice, standing), content).await
}

pub fn path(invoice: &Invoice, action: &str) -> String {
    format!("/invoices/{}/{action}", invoice.id)
}

fn tools(request: &DashboardRequest, invoice: &Invoice, standing: Standing) -> Markup {
    let button = |action, label| request.button(Role::Staff, path(invoice, action), label);
    html! {
        a.button href=(request.url(format_args!("/documents/{}/invoice.pdf", invoice.id))) { "PDF" }
        @if request.is_staff() && standing != Standing::Void { a.button href=(request.url(path(invoice, "edit"))) { "Edit" } }
        (button("copy", "Copy"))
        @if standing == Standing::Draft { (button("issue", "Issue without sending")) }
        @if standing.is_payable() { (button("remind", "Remind")) }
        @if !matches!(standing, Standing::Void | Standing::Closed) { (button("send", if invoice.sent_at.is_some() { "Send again" } else { "Send" })) }
    }
}

fn facts(request: &DashboardRequest, invoice: &Invoice, standing: Standing) -> Markup {
    let details = &invoice.details;
    let fact = |name: &str, value: Option<String>| html! { @if let Some(value) = value { dt { (name) } dd.written dir="auto" { (value) } } };
    html! {
        dl.facts {
            @if let Some(contact) = &details.contact {
                dt { "Customer" }
                dd { a href=(request.url(format_args!("/customers/{contact}"))) { bdi { (details.customer_name.as_deref().unwrap_or("Open")) } } }
            } @else { (fact("Customer", details.customer_name.clone())) }
            (fact("Email", details.email.as_ref().map(Email::to_string)))
            (fact("Number", details.shown_number().cloned()))
            (fact("Issued", details.issued.map(day)))
            (fact("Purchase order", details.purchase_order.clone()))
            (fact("Note", details.note.clone()))
            (fact("Private note", details.particulars.paper.private_note.clone()))
            @if standing.is_public() {
                @let url = request.urls.pay_page(&invoice.id);
                dt { "Pay page" }
                dd { a href=(url) { "Open the pay page" } " " button.link type="button" data-copy=(url) hidden { "Copy link" } }
            }
        }
    }
}

fn files(request: &DashboardRequest, invoice: &Invoice, standing: Standing) -> Markup {
    html! {
        section.card {
            h2 { "Files" }
            @if invoice.files.is_empty() { p.muted { "None. Your customer can download what you attach." } }
            @for file in &invoice.files {
                div.entry {
                    @if standing.is_public() { a href=(request.urls.file(&invoice.id, &file.id)) { bdi { (file.name.as_str()) } } } @else { bdi { (file.name.as_str()) } }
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

fn more_actions(request: &DashboardRequest, invoice: &Invoice, standing: Standing) -> Markup {
    let careful = |action, label, warning| {
        request.careful_button(Role::Staff, path(invoice, action), label, warning)
    };
    html! {
        @if request.is_staff() {
            section.card {
                h2 { "Actions" }
                @if invoice.is_owed() || invoice.account.written_off.is_positive() { (money::record_form(request, invoice)) }
                @if invoice.check_credit(Money(1)).is_ok() { (money::credit_form(request, invoice)) }
                @if invoice.is_owed() && invoice.payable().money.is_positive() { (careful("write-off", "Write off", "What is left is given up, and reminders stop.")) }
                @if !invoice.pending.is_empty() {
                    p.small.muted { "A bank debit is under way. Until it ends, the invoice cannot be voided or deleted here." }
                } @else if !matches!(standing, Standing::Void | Standing::Draft) && !invoice.account.paid.is_positive() {
                    (careful("void", "Void", "It keeps its number and is owed no more. This cannot be undone."))
                }
                @if invoice.pending.is_empty() {
                    (careful("delete", "Delete", "It is hidden, and its link and its mail stop. Its payments stay in the reports, and can no longer be refunded here."))
                }
            }
        }
    }
}

fn timeline(request: &DashboardRequest, happened: &[Happened], users: &[User]) -> Markup {
    html! {
        ol.timeline {
            @for it in happened.iter().rev().take(EVENTS) {
                li {
                    bdi { (it.text) }
                    div.small.muted {
                        (request.when(it.occasion.at))
                        @if let Some(user) = users.iter().find(|user| it.occasion.by.user() == Some(&user.id)) { " · " bdi { (user.username) } }
                    }
                }
            }
        }
        @if happened.len() > EVENTS { p.small.muted { "These are the latest " (EVENTS) ". The API has them all." } }
    }
}
