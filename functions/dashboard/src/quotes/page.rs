//! One quote: where it stands, what it offers, and all that has happened to it.

use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::domain::contact::Contact;
use shared::domain::installments::{PartDue, PartName};
use shared::domain::invoice::Invoice;
use shared::domain::language::Language::English;
use shared::domain::quote::{Quote, QuoteStatus, QuoteStep};
use shared::invoices::invoices_by_id;
use shared::quote_history::{Happened, QuoteHistoryItem, quote_history};
use shared::quotes::find_quote;
use shared::reach::Reach;
use ui::components::Notice;

use super::reach::reach_of_revision;
use super::rows::status_badge;
use super::tools::Tools;
use super::{pdf_path, timeline};
use crate::editor::late_fee_words;
use crate::error::Answer;
use crate::frame::Heading;
use crate::invoices::rows::standing_badge;
use crate::invoices::schedule::part_entry;
use crate::payments::invoice_name;
use crate::request::DashboardRequest;
use crate::sheet::{self, RevisionEntry, fact};

pub async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = request.location();
    let quote = find_quote(app, location, &request.id("id")?).await?.value;
    let template = &quote.content.template;
    let contact = surviving_contact(app, location, template.parties.contact.as_ref()).await?;
    let contact = contact.as_ref();
    let invoice = invoices_by_id(app, location, quote.invoice.as_slice()).await?.pop();
    let history = quote_history(app, &quote).await?;
    let reach = reach_of_revision(&history);
    let figures = request.quote_figures(&quote)?;
    let content = html! {
        (notices(&request, &quote, reach))
        @if let Some(invoice) = &invoice { (invoice_notice(&request, invoice)) }
        div.split {
            div {
                section.card { (headline(&request, &quote)) (sheet::charges(&template.texts, &figures)) }
                (plan_card(&request, &quote))
                (revisions_card(&request, &quote, &history))
            }
            div {
                section.card { h2 { "Details" } (facts(&request, &quote, contact, reach)) }
                (timeline::card(&request, &history).await?)
            }
        }
    };
    let number = quote.number.as_ref().filter(|_| template.title.is_some());
    let badges = html! {
        (status_badge(quote.status_on(request.today())))
        @if let Some(number) = number { bdi.muted { (number) } }
    };
    let heading = Heading::new(quote.name(English)).under("Quotes", "/quotes").with_badges(badges);
    let tools = Tools { request: &request, quote: &quote, contact }.markup();
    request.page(heading, tools, content).await
}

fn notices(request: &DashboardRequest, quote: &Quote, reach: Reach) -> Markup {
    let reason = quote.answer.as_ref().and_then(|answer| answer.reason.as_ref());
    html! {
        @match quote.status_on(request.today()) {
            QuoteStatus::Open if matches!(reach, Reach::Bounced(_)) => {
                (Notice::problem("The latest email did not arrive. Check the address, and send the quote again."))
            }
            QuoteStatus::Open if quote.revision > 1 && quote.sent_at.is_none() => {
                (Notice::warning("This revision has not been emailed. The customer's link shows it already."))
            }
            QuoteStatus::Declined => (Notice::warning(html! {
                p { "It was declined. Revising it makes a new offer under the same number." }
                @if let Some(reason) = reason { p.written.aside dir="auto" { "“" (reason) "”" } }
            })),
            QuoteStatus::Expired => {
                (Notice::info("The customer can no longer accept it. Revising it with a new last day opens it again."))
            }
            _ => {}
        }
    }
}

fn invoice_notice(request: &DashboardRequest, invoice: &Invoice) -> Notice {
    let name = invoice_name(&invoice.summary());
    if invoice.deleted {
        return Notice::info(html! {
            "Its invoice, " bdi { (name) } ", was deleted. To offer the work again, duplicate the quote."
        });
    }
    Notice::info(html! {
        "Its invoice is " a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (name) } } " "
        (standing_badge(invoice.standing(request.today()), &invoice.account))
    })
}

fn headline(request: &DashboardRequest, quote: &Quote) -> Markup {
    let today = request.today();
    let status = quote.status_on(today);
    html! {
        p.amount { (request.money(quote.total())) }
        p.muted {
            @match (&quote.answer, quote.content.valid_until) {
                (Some(answer), _) => {
                    @if status == QuoteStatus::Accepted { "Accepted" } @else { "Declined" }
                    @if let Some(name) = &answer.name { " by " bdi { (name) } }
                    " on " (request.day(request.who.location.zone.day(answer.given.at)))
                }
                (None, Some(last)) if last < today => { "Was valid until " (request.day(last)) }
                (None, _) if status == QuoteStatus::Expired => "Ended early",
                (None, Some(last)) => { "Valid until " (request.day(last)) }
                (None, None) => "Valid until you end it",
            }
        }
    }
}

fn after_acceptance(request: &DashboardRequest, days: u16) -> String {
    match days {
        0 => "Due on acceptance".into(),
        _ => format!("Due {} after acceptance", request.count(days.into(), "day")),
    }
}

fn plan_card(request: &DashboardRequest, quote: &Quote) -> Markup {
    let plan = &quote.content.plan;
    if plan.is_empty() {
        return html! {};
    }
    let total = quote.total();
    html! {
        section.card {
            h2 { "Payment plan" }
            @for (place, (part, amount)) in plan.0.iter().zip(plan.amounts(total)).enumerate() {
                @let name = PartName::at(place, plan.0.len(), plan.has_deposit());
                @let due = match part.due {
                    PartDue::On(day) => format!("Due {}", request.day(day)),
                    PartDue::DaysAfter(days) => after_acceptance(request, days),
                };
                (part_entry(request, name, html! {}, &due, total.currency.of(amount)))
            }
        }
    }
}

fn revisions_card(
    request: &DashboardRequest,
    quote: &Quote,
    history: &[QuoteHistoryItem],
) -> Markup {
    let revision = |event: &QuoteHistoryItem| match event.happened {
        Happened::Step(QuoteStep::Revised(offered)) => Some(RevisionEntry {
            number: offered.revision,
            made_at: event.audit.at,
            total: offered.total(),
            is_current: offered.revision == quote.revision,
        }),
        _ => None,
    };
    html! {
        @if quote.revision > 1 {
            section.card {
                h2 { "Revisions" }
                @for entry in history.iter().rev().filter_map(revision) { (entry.markup(request, &pdf_path(quote))) }
            }
        }
    }
}

fn facts(
    request: &DashboardRequest,
    quote: &Quote,
    contact: Option<&Contact>,
    reach: Reach,
) -> Markup {
    let content = &quote.content;
    let template = &content.template;
    let day = |day: Option<_>| day.map(|day| request.day(day));
    let revision = (quote.revision > 1).then(|| quote.revision.to_string());
    let terms = content.plan.is_empty().then(|| after_acceptance(request, content.days_to_pay));
    html! {
        dl.facts {
            (sheet::recipient_facts(request, quote.buyer().name.as_deref(), contact, &template.delivery))
            @if quote.was_issued() { (sheet::delivery_fact(request, reach, quote.sent_at)) }
            (fact("Number", quote.number.as_deref()))
            (fact("Revision", revision.as_deref()))
            (fact("Issued", day(quote.issued).as_deref()))
            (fact("Valid until", day(content.valid_until).as_deref()))
            (fact("Payment", terms.as_deref()))
            (fact("Late fee", late_fee_words(request, &template.terms, template.currency).as_deref()))
            (sheet::text_facts(&template.texts))
        }
        @if quote.is_public() { (sheet::public_link("Open the quote page", &request.urls.quote_page(&quote.id))) }
    }
}
