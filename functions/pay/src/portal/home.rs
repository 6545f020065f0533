//! The portal's first page: what is owed, the open invoices, and what else waits for the customer.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use maud::{Markup, html};
use shared::Result;
use shared::domain::customer_books::CustomerAccount;
use shared::domain::money::Money;
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use ui::page::HtmlPage;

use super::layout::Tab;
use super::lists::quote_row;
use super::methods::autopay_state;
use super::open_invoices::OpenInvoices;
use super::paying::back_from_gateway;
use super::visit::Visit;

/// More are on the page of quotes.
const QUOTES_SHOWN: usize = 5;

pub async fn show(visit: Arc<Visit>) -> Result<Response> {
    match visit.request.query.get("attempt") {
        Some(attempt) => back_from_gateway(&visit, attempt).await,
        None => page(&visit, html! {}, StatusCode::OK).await,
    }
}

/// `news` says what has just happened.
pub async fn page(visit: &Visit, news: Markup, status: StatusCode) -> Result<Response> {
    let frame = &visit.frame;
    let open = OpenInvoices::load(visit).await?;
    let content = html! {
        section.card {
            h1.unseen { (frame.text("portal.overview")) }
            (news)
            (balances(visit, open.is_empty()))
            (open.verifications(visit))
        }
        (open.cards(visit))
        (open.paging.previous_and_next(visit, "?"))
        (waiting_quotes(visit))
        (autopay(visit))
    };
    let page = visit.page(Tab::Overview, frame.text("portal"), content);
    Ok(HtmlPage { script: Some(include_str!("total.js")), ..page }.respond(status))
}

fn balances(visit: &Visit, is_paid_up: bool) -> Markup {
    let frame = &visit.frame;
    let accounts = &visit.account.accounts;
    let has_credit = |account: &CustomerAccount| account.ageing.credit.is_positive();
    let says_something =
        |account: &&CustomerAccount| account.ageing.total().is_positive() || has_credit(account);
    let mut shown: Vec<&CustomerAccount> = accounts.iter().filter(says_something).collect();
    if shown.is_empty() {
        shown.extend(accounts.first());
    }
    html! {
        div.balances { @for account in shown { (balance(visit, account)) } }
        @if is_paid_up { p.lead { (frame.text("portal.all_paid")) } }
        @if accounts.iter().any(has_credit) { p.lead.small { (frame.say("portal.credit_hint")) } }
    }
}

fn balance(visit: &Visit, account: &CustomerAccount) -> Markup {
    let frame = &visit.frame;
    let written = |money| frame.language.amount(account.currency.of(money));
    let invoices = visit.account.invoices.iter();
    let in_currency = invoices.filter(|invoice| invoice.currency == account.currency);
    let under_way: Money = in_currency.map(|invoice| invoice.pending).sum();
    let figures = [
        ("badge.late", account.ageing.overdue()),
        ("portal.under_way", under_way),
        ("your_credit", account.ageing.credit),
    ];
    html! {
        dl {
            dt.muted { (frame.text("portal.owed")) }
            dd.amount { (written(account.ageing.total())) }
            @for (key, money) in figures {
                @if money.is_positive() {
                    div.part.late[key == "badge.late"] { dt { (frame.text(key)) } dd { (written(money)) } }
                }
            }
        }
    }
}

fn waiting_quotes(visit: &Visit) -> Markup {
    let open = visit.account.quotes.iter().filter(|quote| quote.status == QuoteStatus::Open);
    let open: Vec<&QuoteSummary> = open.take(QUOTES_SHOWN).collect();
    html! {
        @if !open.is_empty() {
            section.card aria-labelledby="quotes" {
                h2 #quotes { (visit.frame.text("portal.quotes_waiting")) }
                ul.rows { @for quote in open { li { (quote_row(visit, quote)) } } }
            }
        }
    }
}

fn autopay(visit: &Visit) -> Markup {
    let frame = &visit.frame;
    let is_on = visit.account.wallet.as_ref().is_some_and(|wallet| wallet.consent().is_some());
    html! {
        @if is_on || visit.has_gateway() {
            section.card aria-labelledby="autopay" {
                (autopay_state(visit))
                a.jump.small href=(frame.portal("/methods")) {
                    (frame.text(if is_on { "portal.manage" } else { "autopay.set_up" }))
                }
            }
        }
    }
}
