//! Says under the customer what follows from them, also where its control is empty or folded away.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::amount_text::RawAmount;
use shared::domain::language::Language;
use shared::domain::money::Currency;
use shared::domain::terms::Terms;
use ui::components::Notice;
use web::Json;
use web::input::Reader;
use web::input::readers::{LANGUAGE, PERCENTAGE, exact};

use super::Editor;
use super::preview::Trial;
use super::suggestions::text_of;
use crate::form::address_list;
use crate::request::DashboardRequest;

impl Editor<'_> {
    pub(super) fn usual(&self, trial: &Trial) -> Markup {
        let request = self.request;
        let location = &request.who.location;
        let currency = self.currency();
        let language = Some(self.language()).filter(|own| *own != location.documents.language);
        let new_name = Some(self.form.value("new_customer")).filter(|name| !name.trim().is_empty());
        let dates = trial
            .tried()
            .map(|tried| &tried.invoice.details.dates)
            .filter(|_| !self.subject.is_issued() && !self.subject.is_quote());
        let due = dates.and_then(|dates| dates.due).map(|day| request.day(day));
        let facts = [
            ("New customer", new_name.filter(|_| self.contact.is_none())),
            ("Goes to", self.customers_address()),
            ("Copies", self.usual_copies()),
            ("Issued", dates.and_then(|dates| dates.issued).map(|day| self.issue_day_words(day))),
            (
                "Due",
                if self.has_schedule() { Some("as the payment plan says".into()) } else { due },
            ),
            ("Language", language.map(|language| format!("{language:?}"))),
            ("Currency", (currency != location.currency).then(|| currency.to_string())),
            ("Tax", self.untaxed_words().map(String::from)),
            ("Late fee", self.late_fee(currency)),
        ];
        let has_other_currency = self.contact.as_ref().is_some_and(|contact| {
            contact.details.defaults.currency.is_some_and(|theirs| theirs != currency)
        });
        html! {
            dl.usual data-has-schedule[self.has_schedule()] {
                @for (name, value) in facts {
                    @if let Some(value) = value { div { dt { (name) } " " dd { bdi { (value) } } } }
                }
            }
            @if has_other_currency {
                (Notice::warning(format!("This customer is usually billed in {}, and this is in {currency}.", self.defaults.currency)))
            }
        }
    }

    fn issue_day_words(&self, day: Date) -> String {
        let is_open = self.subject.is_invoice() && self.form.value("issue_date").trim().is_empty();
        if is_open { "on the day you send it".into() } else { self.request.day(day) }
    }

    pub(super) fn currency(&self) -> Currency {
        let typed = Currency::from_code(&self.form.value("currency")).filter(|_| self.is_new());
        typed.unwrap_or(self.content.currency)
    }

    fn language(&self) -> Language {
        let chosen = LANGUAGE.read(&Json::text(self.form.value("language"))).ok();
        let of_contact = self.contact.as_ref().and_then(|contact| contact.details.language);
        chosen.or(of_contact).unwrap_or(self.request.who.location.documents.language)
    }

    /// Unless another is typed.
    fn customers_address(&self) -> Option<String> {
        let address = self.contact.as_ref()?.details.email.as_ref()?;
        self.form.value("email").trim().is_empty().then(|| address.to_string())
    }

    /// Unless others are typed, or the invoice was told to have none.
    fn usual_copies(&self) -> Option<String> {
        let has_none = self.content.details.delivery.has_own_copies
            && self.unchanged.get("copies").is_some()
            && text_of(&self.unchanged, "copies").is_empty();
        if has_none || !self.form.value("copies").trim().is_empty() {
            return None;
        }
        let of_location = &self.request.who.location.customers.defaults;
        let own = self.contact.as_ref().map(|contact| contact.details.defaults.or(of_location));
        let copies = &own.as_ref().unwrap_or(of_location).copies;
        (!copies.is_empty()).then(|| address_list(copies))
    }

    fn late_fee(&self, currency: Currency) -> Option<String> {
        let fee = exact(&RawAmount::Text(self.form.value("late_fee")), currency).ok();
        let rate = PERCENTAGE.read(&Json::text(self.form.value("late_fee_rate"))).ok();
        let terms = Terms {
            late_fee: fee.filter(|fee| fee.is_positive()),
            late_fee_rate: rate.filter(|rate| !rate.is_zero()),
            late_fee_monthly: self.form.value("late_fee_monthly") == "1",
            ..Terms::default()
        };
        late_fee_words(self.request, &terms, currency)
    }
}

/// Like `$25.00 plus 1.5% of what is overdue, every month`.
pub fn late_fee_words(
    request: &DashboardRequest,
    terms: &Terms,
    currency: Currency,
) -> Option<String> {
    let fixed = terms.late_fee.map(|fee| request.money(currency.of(fee)));
    let share = terms.late_fee_rate.map(|rate| format!("{}% of what is overdue", rate.normalize()));
    let parts: Vec<String> = fixed.into_iter().chain(share).collect();
    let how_often = if terms.late_fee_monthly { "every month" } else { "once" };
    (!parts.is_empty()).then(|| format!("{}, {how_often}", parts.join(" plus ")))
}
