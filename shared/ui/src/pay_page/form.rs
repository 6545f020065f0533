//! The amount, and a button for each way to pay.

use maud::{Markup, html};
use shared::domain::money::Money;
use shared::domain::transaction::Method;
use shared::payments::Offer;

use super::view::{InvoicePage, LastAction};

/// The `method` of the button that leads to the gateway's further methods.
pub const MORE_WAYS: &str = "more";

impl InvoicePage<'_> {
    pub fn form(&self, offer: &Offer) -> Markup {
        let language = self.language;
        let payable = self.invoice.payable();
        let (least, most) = self.invoice.details.terms.range(payable);
        let today = self.document.today;
        let proposed = self.invoice.proposed_payment(today);
        let suggested = proposed.decimal();
        let mut choices = self.invoice.payment_choices(today);
        // Any whole part can be paid, also one below the smallest payment.
        let least = choices.first().map_or(least, |first| least.min(*first));
        let takes_only_choices =
            self.invoice.has_schedule() && !self.invoice.details.terms.allow_partial;
        choices.retain(|_| takes_only_choices);
        let is_fixed = if takes_only_choices { choices.len() == 1 } else { least == most };
        let fixed_amount = is_fixed.then_some(proposed.money);
        let pay_page = self.urls.pay_page(&self.invoice.id);
        html! {
            form.pay method="post" action=(self.urls.pay_form(&self.invoice.id)) {
                @if fixed_amount.is_some() {
                    input type="hidden" name="amount" value=(suggested);
                } @else if takes_only_choices {
                    (self.amount_choices(&choices, proposed.money))
                } @else {
                    (self.amount_field(&suggested.to_string()))
                    p.small.muted #hint { (self.range_hint(least, most)) }
                }
                @for (index, &method) in offer.methods.iter().enumerate() {
                    button.second[index > 0] name="method" value=(method_value(method)) {
                        (self.button_label(method, fixed_amount))
                    }
                }
                @if offer.has_more_ways {
                    button.second name="method" value=(MORE_WAYS) { (language.text("pay.more_ways")) }
                }
            }
            p.printed.small { (language.say("labelled", &[&language.text("pay_online"), &pay_page])) }
        }
    }

    /// The one that is proposed comes first.
    fn amount_choices(&self, choices: &[Money], proposed: Money) -> Markup {
        let language = self.language;
        let today = self.document.today;
        let parts = self.invoice.parts();
        let name = |amount: Money| match parts.open().next() {
            Some(first) if first.payable == amount => first.name.words(language),
            _ if amount == parts.overdue(today) => language.text("pay.choice.overdue").into(),
            _ if amount == self.invoice.payable().money => language.text("pay.choice.all").into(),
            _ if parts.overdue(today).is_positive() => {
                language.text("schedule.overdue_and_next").into()
            }
            _ => language.text("due_now").into(),
        };
        let others = choices.iter().copied().filter(|amount| *amount != proposed);
        html! {
            fieldset.choices {
                legend { (language.text("pay.amount")) }
                @for amount in [proposed].into_iter().chain(others) {
                    label {
                        input type="radio" name="amount" value=(self.invoice.currency.of(amount).decimal())
                            checked[amount == proposed];
                        span { (name(amount)) }
                        strong { (self.written(amount)) }
                    }
                }
            }
        }
    }

    /// After a refusal it shows what the payer typed, in place of the suggested amount.
    fn amount_field(&self, suggested: &str) -> Markup {
        let currency = self.invoice.currency;
        let refused_text = match &self.last_action {
            LastAction::Refused { typed, .. } => typed.clone(),
            _ => None,
        };
        let was_refused = refused_text.is_some();
        // A comma before three decimals could also be one between thousands.
        let mark = if currency.decimals() == 3 { "." } else { self.language.text("decimal_mark") };
        let value = refused_text.unwrap_or_else(|| suggested.replace('.', mark));
        html! {
            label for="amount" { (self.language.text("pay.amount")) span.unseen { " (" (currency) ")" } }
            div.field {
                span.muted aria-hidden="true" { (currency.sign().unwrap_or(currency.code())) }
                input #amount name="amount" inputmode="decimal" autocomplete="off" required
                    aria-describedby=(if was_refused { "problem hint" } else { "hint" })
                    aria-invalid=[was_refused.then_some("true")]
                    autofocus[was_refused]
                    value=(value);
            }
        }
    }

    fn range_hint(&self, least: Money, most: Money) -> String {
        let language = self.language;
        let has_minimum = least > Money(1);
        let has_maximum = most < self.invoice.currency.largest();
        match (has_minimum, has_maximum) {
            (true, true) => {
                language.say("pay.between", &[&self.written(least), &self.written(most)])
            }
            (true, false) => language.say("pay.at_least", &[&self.written(least)]),
            (false, true) => language.say("pay.up_to", &[&self.written(most)]),
            (false, false) => language.text("pay.any").into(),
        }
    }

    fn button_label(&self, method: Method, fixed_amount: Option<Money>) -> String {
        let language = self.language;
        match (method, fixed_amount) {
            (Method::Bank, None) => language.text("pay.bank").into(),
            (Method::Bank, Some(amount)) => language.say("pay.bank_sum", &[&self.written(amount)]),
            (_, None) => language.text("pay.card").into(),
            (_, Some(amount)) => language.say("pay.card_sum", &[&self.written(amount)]),
        }
    }
}

/// What the form's `method` field holds for each way to pay.
pub fn method_value(method: Method) -> &'static str {
    match method {
        Method::Card => "cc",
        Method::Bank => "ach",
        Method::Cash => "cash",
    }
}
