//! The last step: an invoice to oneself, and taking it away again.

use maud::{Markup, html};
use shared::Tx;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::user::Role;
use shared::invoices::{
    find_test_invoice, is_still_a_test, remove_test_invoice, send_test_invoice,
    test_invoice_address, test_invoice_amount,
};
use ui::components::{Button, Consequences, EmptyState, Icon, Notice};

use super::{Step, page};
use crate::error::{Answer, Result};
use crate::notices::Outcome;
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::settings::location;

const PATH: &str = "/setup/test";

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/setup/test", send, show).act(
        "/dashboard/setup/test/remove",
        remove,
        show,
    )
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let content = match find_test_invoice(&request.app, &location.id).await? {
        None => offer(&request, &location)?,
        Some(invoice)
            if invoice.deleted
                || invoice.lifecycle == Lifecycle::Void
                || !is_still_a_test(&invoice) =>
        {
            finished(&request)
        }
        Some(invoice) => sent(&request, &location, &invoice),
    };
    page(
        &request,
        Step::Test,
        "See what your customers will see.",
        html! { section.card { (content) } },
    )
    .await
}

fn offer(request: &DashboardRequest, location: &Location) -> Result<Markup> {
    let staff = request.staff()?;
    let amount = request.money(test_invoice_amount(location.currency));
    let takes_cards =
        location.test || location.stripe.as_ref().is_some_and(|account| account.active);
    let buttons = html! {
        div.buttons {
            (Button::new("Send test invoice").primary().icon(Icon::Send))
            (Button::link("Skip and finish", request.url("")).quiet())
        }
    };
    Ok(html! {
        h2 { "Send yourself an invoice" }
        p { "A real invoice for " (amount) " goes to " strong { (test_invoice_address(&staff)) } "." }
        p.muted {
            "It uses none of your invoice numbers, has no tax and gets no reminders. "
            "You can remove it afterwards."
        }
        @if !takes_cards {
            (Notice::info("Stripe is not connected, so its link shows the invoice and your payment instructions, but takes no card."))
        }
        (request.form(PATH, web::Json::Null).open_to(Role::Owner).around(buttons))
    })
}

fn sent(request: &DashboardRequest, location: &Location, invoice: &Invoice) -> Markup {
    let amount = request.money(invoice.total());
    let is_paid = invoice.account.received() != Money::ZERO;
    let invoice_url = request.url(format_args!("/invoices/{}", invoice.id));
    let what = match location.numbering.lock_issued {
        true => {
            "The test invoice is voided, since issued invoices are locked. It can no longer be paid."
        }
        false => "The test invoice is deleted, and its link stops working.",
    };
    let reports = format!(
        "The {amount} is no longer owed. Reports show it as invoiced and then {}.",
        request.spell("canceled", "cancelled")
    );
    let consequences =
        Consequences::new(what, "No customer is affected, and no email is sent.", reports);
    let removing = request.confirmation(
        Role::Owner,
        format!("{PATH}/remove"),
        "Remove test invoice",
        &consequences,
    );
    html! {
        h2 { "Check your inbox" }
        p {
            "The test invoice went to "
            strong { @if let Some(address) = &invoice.details.delivery.email { (address) } @else { "you" } }
            ". Follow the link in the email, or "
            a href=(request.urls.pay_page(&invoice.id)) { "open the pay page" } " now."
        }
        (Notice::info(html! {
            "Until you remove it, your reports count it like any invoice: " (amount) " of sales, "
            @if is_paid {
                "with its payment. To remove it, first "
                a href=(invoice_url) { "refund or void that payment" } "."
            } @else {
                "owed to you, with no tax."
            }
        }))
        div.buttons {
            (Button::link("Create an invoice", request.url("/invoices/new")).primary())
            (removing.only_if(!is_paid && invoice.pending.is_empty()))
        }
    }
}

fn finished(request: &DashboardRequest) -> Markup {
    let advice = "You can change any of your choices in Settings.";
    let next = Button::link("Create an invoice", request.url("/invoices/new")).primary();
    html! { (EmptyState::new(Icon::Check, "You are ready to send invoices", advice).actions(next)) }
}

async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    request.owner()?;
    let is_repeat = find_test_invoice(tx, request.location()).await?.is_some();
    send_test_invoice(tx, &request.staff()?).await?;
    let news = if is_repeat {
        "The test invoice was sent already."
    } else {
        "The test invoice is on its way."
    };
    request.done(PATH, Outcome::good(news))
}

async fn remove(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    request.owner()?;
    remove_test_invoice(tx, &request.staff()?).await?;
    request.done(PATH, Outcome::good("The test invoice is removed."))
}
