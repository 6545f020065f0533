//! What may surprise a user about an invoice, said before it is saved or sent.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::amount_text::RawAmount;
use shared::domain::email::Email;
use shared::domain::invoice::{Dates, Invoice};
use shared::domain::limits;
use shared::domain::money::Currency;
use ui::components::Notice;
use web::Json;
use web::input::Reader;
use web::input::readers::{PERCENTAGE, exact, parse_day};

use super::Editor;
use super::lines::LINES;
use super::schedule::PARTS;
use super::tax::{self, SharedTax};
use crate::customers;
use crate::request::DashboardRequest;

/// What the warnings rest on, as it is typed or as it is stored.
struct Terms {
    issued: Option<Date>,
    due: Option<Date>,
    has_late_fee: bool,
}

/// `stored` is the invoice that the editor's form was opened for, unless it is a new one.
pub fn for_form(editor: &Editor<'_>, stored: Option<&Invoice>) -> Markup {
    let Editor { request, form, .. } = editor;
    let currency =
        Currency::from_code(&form.value("currency")).unwrap_or(request.who.location.currency);
    let late_fee = exact(&RawAmount::Text(form.value("late_fee")), currency);
    let late_fee_rate = PERCENTAGE.read(&Json::text(form.value("late_fee_rate")));
    let mut dates = Dates {
        issued: parse_day(&form.value("issue_date")),
        days_to_pay: form
            .value("days_until_due")
            .trim()
            .parse::<u16>()
            .ok()
            .map(|days| days.min(limits::DAYS_TO_PAY)),
        ..Dates::default()
    };
    dates.count_days_to_pay(request.today());
    let terms = Terms {
        issued: dates.issued,
        due: match editor.has_schedule() && !editor.subject.is_issued() {
            true => PARTS.filled(form).iter().find_map(|row| parse_day(row.value("due_date"))),
            false => parse_day(&form.value("due_date")).or(dates.due),
        },
        has_late_fee: late_fee.is_ok_and(|fee| fee.is_positive())
            || late_fee_rate.is_ok_and(|rate| !rate.is_zero()),
    };
    html! {
        (warnings(request, &terms, stored.filter(|invoice| invoice.was_issued())))
        @if let Some(warning) = stored.and_then(|copy| exemption_of_another(editor, copy)) { (Notice::warning(warning)) }
    }
}

/// An exemption may be the goods' or the buyer's, so a copy for another customer keeps it and asks.
fn exemption_of_another(editor: &Editor<'_>, copy: &Invoice) -> Option<String> {
    let category = SharedTax::of(&copy.items).untaxed?;
    let is_kept = editor.form.value("untaxed_category") == category.code();
    (copy.details.is_copy && editor.is_for_another && is_kept).then(|| {
        let words = tax::words(category);
        format!("Lines without tax are “{words}”, as they were for the earlier customer. Check that this holds.")
    })
}

impl Editor<'_> {
    /// What is allowed, and more often a slip than meant. A series has these too.
    pub(super) fn doubts(&self) -> Markup {
        let all = [
            self.other_address(),
            self.known_address(),
            self.exemption_without_effect(),
            self.price_in_other_currency(),
        ];
        html! { @for doubt in all.into_iter().flatten() { (Notice::warning(doubt)) } }
    }

    fn other_address(&self) -> Option<String> {
        let contact = self.contact.as_ref().filter(|_| self.is_new() || self.is_for_another)?;
        let own = contact.details.email.as_ref()?;
        let typed = Email::parse(self.form.value("email").trim())
            .ok()
            .filter(|typed| !typed.is_same_mailbox(own))?;
        Some(format!(
            "This goes to {typed}, and not to {own}, which is the address of {}.",
            customers::name(contact)
        ))
    }

    fn known_address(&self) -> Option<String> {
        let name = customers::name(self.address_holder.as_ref()?);
        Some(format!(
            "Your customer {name} has this email address. If it is for them, choose them from the list."
        ))
    }

    fn exemption_without_effect(&self) -> Option<String> {
        let words = self.untaxed_words()?;
        let rows = LINES.filled(&self.form);
        let are_all_taxed =
            !rows.is_empty() && rows.iter().all(|row| !row.value("tax_rate").is_empty());
        are_all_taxed.then(|| format!("“{words}” applies to no line, since each has a tax. Clear the tax of those that it is for."))
    }
}

/// A draft can also be sent from its own page.
pub fn for_draft(request: &DashboardRequest, draft: &Invoice) -> Markup {
    let mut dates = draft.details.dates.clone();
    dates.count_days_to_pay(request.today());
    let terms = Terms {
        issued: dates.issued,
        due: dates.due,
        has_late_fee: draft.details.terms.has_late_fee(),
    };
    warnings(request, &terms, None)
}

/// `issued` is the stored invoice, if it counts already.
fn warnings(request: &DashboardRequest, terms: &Terms, issued: Option<&Invoice>) -> Markup {
    let all = [late_fee(request, terms, issued), closed_books(request, terms, issued)];
    html! { @for warning in all.into_iter().flatten() { (Notice::warning(warning)) } }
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
    Some(format!("The books are closed through {}. {advice}", request.day(through)))
}
