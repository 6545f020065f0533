//! What may surprise a user about an invoice's dates, said before it is saved or sent.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::amount_text::RawAmount;
use shared::domain::invoice::Invoice;
use shared::domain::money::Currency;
use web::input::readers::{exact, parse_day};

use crate::form::Form;
use crate::frame::day;
use crate::request::DashboardRequest;

/// What the warnings rest on, as it is typed or as it is stored.
struct Terms {
    issued: Option<Date>,
    due: Option<Date>,
    has_late_fee: bool,
}

/// `stored` is the invoice that the editor's form was opened for, unless it is a new one.
pub fn for_form(request: &DashboardRequest, form: &Form<'_>, stored: Option<&Invoice>) -> Markup {
    let currency =
        Currency::from_code(&form.value("currency")).unwrap_or(request.who.location.currency);
    let late_fee = exact(&RawAmount::Text(form.value("late_fee")), currency);
    let terms = Terms {
        issued: parse_day(&form.value("issue_date")),
        due: parse_day(&form.value("due_date")),
        has_late_fee: late_fee.is_ok_and(|fee| fee.is_positive()),
    };
    warnings(request, &terms, stored.filter(|invoice| invoice.was_issued()))
}

/// A draft can also be sent from its own page.
pub fn for_draft(request: &DashboardRequest, draft: &Invoice) -> Markup {
    let terms = Terms {
        issued: draft.details.dates.issued,
        due: draft.details.dates.due,
        has_late_fee: draft.details.terms.late_fee.is_some(),
    };
    warnings(request, &terms, None)
}

/// `issued` is the stored invoice, if it counts already.
fn warnings(request: &DashboardRequest, terms: &Terms, issued: Option<&Invoice>) -> Markup {
    let all = [late_fee(request, terms, issued), closed_books(request, terms, issued)];
    html! { @for warning in all.into_iter().flatten() { p.warning { (warning) } } }
}

fn late_fee(request: &DashboardRequest, terms: &Terms, issued: Option<&Invoice>) -> Option<String> {
    let is_past_due = terms.due.is_some_and(|due| due < request.today());
    if !terms.has_late_fee || !is_past_due {
        return None;
    }
    let when = match issued {
        None => "a day after you send it",
        Some(invoice) if invoice.late_fee_charged || !invoice.is_owed() => return None,
        Some(_) => "once the customer has had it for a day",
    };
    Some(format!("This invoice is already past due, so its late fee is added {when}."))
}

fn closed_books(
    request: &DashboardRequest,
    terms: &Terms,
    issued: Option<&Invoice>,
) -> Option<String> {
    let through = request.who.location.closing.through?;
    let is_closed = |date: Date| date <= through;
    let stored_date = issued.and_then(|invoice| invoice.details.dates.issued);
    let advice = if stored_date.is_some_and(is_closed) {
        "This invoice's issue date cannot change, and a change of its amount counts from today."
    } else if is_closed(terms.issued.unwrap_or(request.today())) {
        "Choose a later issue date, or ask an owner to reopen them."
    } else {
        return None;
    };
    Some(format!("The books are closed through {}. {advice}", day(through)))
}
