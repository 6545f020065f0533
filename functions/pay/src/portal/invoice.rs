//! One invoice in the portal, where its customer can ask a question or promise a date.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use jiff::civil::Date;
use maud::{Markup, html};
use render::account::invoice_name;
use render::figures::Figures;
use render::schedule::ScheduleRows;
use render::status;
use shared::Result;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Invoice, RequestRefusal, Standing};
use shared::domain::limits;
use shared::portal::{own_invoice, promise_date, raise_query};
use ui::pay_page::alert;
use ui::summary::{badge, schedule_card, summary};

use super::layout::Tab;
use super::open_invoices::OpenInvoice;
use super::visit::Visit;

/// The form that was not taken, and why.
#[derive(Clone, Copy)]
enum Refused {
    Question(RequestRefusal),
    Promise(RequestRefusal),
}

pub async fn show(visit: Arc<Visit>) -> Result<Response> {
    page(&visit, &visit.request.id("invoice")?, None).await
}

pub async fn ask(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, visitor, form, .. } = &*visit;
    let id: InvoiceId = request.id("invoice")?;
    let text = form.get("question");
    match request.app.transact(|tx| Box::pin(raise_query(tx, visitor, &id, text))).await? {
        Ok(()) => Ok(visit.go_to(format_args!("/invoices/{id}?done=asked"))),
        Err(refusal) => page(&visit, &id, Some(Refused::Question(refusal))).await,
    }
}

pub async fn promise(visit: Arc<Visit>) -> Result<Response> {
    let Visit { request, visitor, form, .. } = &*visit;
    let id: InvoiceId = request.id("invoice")?;
    // What is no date is out of every range, and that refusal names the days to choose from.
    let day = form.get("date").parse().unwrap_or(Date::MIN);
    match request.app.transact(|tx| Box::pin(promise_date(tx, visitor, &id, day))).await? {
        Ok(()) => Ok(visit.go_to(format_args!("/invoices/{id}?done=promised"))),
        Err(refusal) => page(&visit, &id, Some(Refused::Promise(refusal))).await,
    }
}

fn is_about_a_field(refusal: RequestRefusal) -> bool {
    use RequestRefusal::{PromiseOutOfRange, QueryEmpty, QueryTooLong};
    matches!(refusal, QueryEmpty | QueryTooLong | PromiseOutOfRange(..))
}

async fn page(visit: &Visit, id: &InvoiceId, refused: Option<Refused>) -> Result<Response> {
    let frame = &visit.frame;
    let language = frame.language;
    let invoice = own_invoice(&visit.request.app, &visit.visitor, id).await?;
    let open = OpenInvoice::load(visit, invoice).await?;
    let OpenInvoice { invoice, standing, .. } = &open;
    let details = &invoice.details;
    let name = invoice_name(details.shown_number(), details.title.as_ref(), language);
    let is_over = matches!(standing, Standing::Paid | Standing::Void);
    let refusal = refused.map(|(Refused::Question(refusal) | Refused::Promise(refusal))| refusal);
    let conflict = refusal.filter(|refusal| !is_about_a_field(*refusal));
    let refused = refused.filter(|_| conflict.is_none());
    let content = html! {
        section.card {
            (confirmation(visit, invoice))
            @if let Some(refusal) = conflict { (alert(&refusal.words(language))) }
            div.top { h1 dir="auto" { (name) } (badge(status::of_invoice(*standing, &invoice.account, language))) }
            p.amount { (language.amount(if is_over { invoice.total() } else { invoice.remaining() })) }
            p.muted { (open.when(visit)) }
            div.marks { (open.marks(visit)) }
            div.buttons {
                a.button href=(frame.urls.pay_page(id)) {
                    (frame.text(if standing.is_payable() { "mail.view_and_pay" } else { "mail.view" }))
                }
                a.button.second href=(frame.urls.invoice_document(id, "pdf")) { (frame.text("portal.download")) }
            }
        }
        @if let Some(schedule) = ScheduleRows::of_invoice(invoice, visit.today, language) {
            (schedule_card(&schedule, language))
        }
        section.card aria-labelledby="summary" {
            h2 #summary { (frame.text("pay.summary")) }
            (summary(&details.texts, &Figures::of_invoice(invoice, language)?, language))
        }
        @if standing.is_open() {
            div.pair #help { (question_card(visit, invoice, refused)) (promise_card(visit, invoice, refused)) }
        }
    };
    let status = match (conflict, refused) {
        (Some(_), _) => StatusCode::CONFLICT,
        (None, Some(_)) => StatusCode::UNPROCESSABLE_ENTITY,
        (None, None) => StatusCode::OK,
    };
    Ok(visit.page(Tab::Invoices, &name, content).respond(status))
}

/// Only while the invoice bears it out, since anyone can write the address.
fn confirmation(visit: &Visit, invoice: &Invoice) -> Markup {
    let frame = &visit.frame;
    let pause = invoice.details.pause;
    let words = match (visit.request.query.get("done"), pause.until) {
        (Some("asked"), _) if pause.is_disputed => frame.say("portal.ask.done"),
        (Some("promised"), Some(day)) => {
            let day = frame.language.date(day);
            frame.language.say("portal.promise.done", &[&frame.location.name, &day])
        }
        _ => return html! {},
    };
    html! { p.thanks role="status" { (words) } }
}

fn question_card(visit: &Visit, invoice: &Invoice, refused: Option<Refused>) -> Markup {
    let frame = &visit.frame;
    let problem = match refused {
        Some(Refused::Question(refusal)) => Some(refusal.words(frame.language)),
        _ => None,
    };
    let is_wrong = problem.is_some();
    let action = frame.portal(format_args!("/invoices/{}/question", invoice.id));
    html! {
        section.card aria-labelledby="ask" {
            h2 #ask { (frame.text("portal.ask")) }
            @if let Err(refusal) = invoice.check_query(visit.today) {
                p.lead.small { (refusal.words(frame.language)) }
            } @else {
                p.lead.small { (frame.say("portal.ask.text")) }
                @if let Some(problem) = &problem { (alert(problem)) }
                // Percent-encoded, the longest question in some scripts would pass the limit of a form.
                form.pay method="post" action=(action) enctype="multipart/form-data" {
                    (visit.token_field())
                    label for="question" { (frame.text("portal.ask.label")) }
                    div.field {
                        textarea #question name="question" rows="3" dir="auto" required
                            maxlength=(limits::QUERY_CHARS) autofocus[is_wrong]
                            aria-invalid=[is_wrong.then_some("true")]
                            aria-describedby=[is_wrong.then_some("problem")] { (visit.form.get("question")) }
                    }
                    button.second { (frame.text("portal.ask.send")) }
                }
            }
        }
    }
}

fn promise_card(visit: &Visit, invoice: &Invoice, refused: Option<Refused>) -> Markup {
    let frame = &visit.frame;
    let problem = match refused {
        Some(Refused::Promise(refusal)) => Some(refusal.words(frame.language)),
        _ => None,
    };
    let is_wrong = problem.is_some();
    let action = frame.portal(format_args!("/invoices/{}/promise", invoice.id));
    html! {
        section.card aria-labelledby="promise" {
            h2 #promise { (frame.text("portal.promise")) }
            @match invoice.days_to_promise(visit.today) {
                Err(refusal) => { p.lead.small { (refusal.words(frame.language)) } }
                Ok((first, last)) => {
                    p.lead.small { (frame.say("portal.promise.text")) }
                    @if let Some(problem) = &problem { (alert(problem)) }
                    form.pay method="post" action=(action) {
                        (visit.token_field())
                        label for="date" { (frame.text("portal.promise.label")) }
                        div.field {
                            input #date type="date" name="date" required min=(first) max=(last)
                                value=(visit.form.get("date")) autofocus[is_wrong]
                                aria-invalid=[is_wrong.then_some("true")]
                                aria-describedby=(if is_wrong { "problem" } else { "hint" });
                        }
                        @if !is_wrong {
                            p.small.muted #hint { (RequestRefusal::PromiseOutOfRange(first, last).words(frame.language)) }
                        }
                        button.second { (frame.text("portal.promise.send")) }
                    }
                }
            }
        }
    }
}
