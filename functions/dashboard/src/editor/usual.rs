//! Says under the customer what follows from them, also where its control is empty or folded away.

use maud::{Markup, html};
use shared::domain::amount_text::RawAmount;
use shared::domain::language::Language;
use shared::domain::money::Currency;
use shared::domain::terms::Terms;
use web::Json;
use web::input::Reader;
use web::input::readers::{LANGUAGE, PERCENTAGE, exact};

use super::suggestions::text_of;
use super::{Editor, tax};
use crate::form::address_list;

impl Editor<'_> {
    pub(super) fn usual(&self) -> Markup {
        let location = &self.request.who.location;
        let currency = self.currency();
        let language = Some(self.language()).filter(|own| *own != location.documents.language);
        let untaxed = self.form.value("untaxed_category");
        let untaxed = tax::untaxed_options().skip(1).find(|(code, _)| *code == untaxed);
        let facts = [
            ("Goes to", self.customers_address()),
            ("Copies", self.usual_copies()),
            ("Language", language.map(|language| format!("{language:?}"))),
            ("Currency", (currency != location.currency).then(|| currency.to_string())),
            ("Tax", untaxed.map(|(_, words)| words.to_owned())),
            ("Late fee", self.late_fee(currency)),
        ];
        let facts: Vec<_> = facts.iter().filter(|(_, value)| value.is_some()).collect();
        let has_other_currency = self.contact.as_ref().is_some_and(|contact| {
            contact.details.defaults.currency.is_some_and(|theirs| theirs != currency)
        });
        html! {
            @if !facts.is_empty() {
                dl.facts.small {
                    @for (name, value) in facts { dt { (name) } dd { (value.as_deref().unwrap_or_default()) } }
                }
            }
            @if has_other_currency {
                p.warning {
                    "This customer is usually billed in " (self.defaults.currency) ", and this is in " (currency) "."
                }
            }
        }
    }

    fn currency(&self) -> Currency {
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
        late_fee_words(&terms, currency)
    }
}

/// Like `$25.00 plus 1.5% of what is overdue, every month`.
pub fn late_fee_words(terms: &Terms, currency: Currency) -> Option<String> {
    let fixed = terms.late_fee.map(|fee| currency.of(fee).to_string());
    let share = terms.late_fee_rate.map(|rate| format!("{}% of what is overdue", rate.normalize()));
    let parts: Vec<String> = fixed.into_iter().chain(share).collect();
    let how_often = if terms.late_fee_monthly { "every month" } else { "once" };
    (!parts.is_empty()).then(|| format!("{}, {how_often}", parts.join(" plus ")))
}
