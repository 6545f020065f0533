//! The amount, and a button for each way to pay.

use maud::{Markup, html};
use shared::domain::money::Money;
use shared::domain::transaction::Method;
use shared::payments::Offer;
use web::v2::transaction::method_name;

use crate::view::{News, View};

impl View<'_> {
    pub fn form(&self, offer: &Offer) -> Markup {
        let (payable, currency, language) =
            (self.invoice.payable(), self.invoice.currency, self.language);
        let sum = |money| language.amount(currency.of(money));
        let (least, most) = self.invoice.details.terms.range(payable);
        let suggested = currency.of(payable.money.min(most));
        let typed = match &self.news {
            News::Refused { typed, .. } => typed.clone(),
            _ => None,
        };
        // A comma before three decimals could also be one between thousands.
        let mark = if currency.decimals() == 3 { "." } else { language.text("decimal_mark") };
        let hint = match (least > Money(1), most < currency.largest()) {
            (true, true) => language.say("pay.between", &[&sum(least), &sum(most)]),
            (true, false) => language.say("pay.at_least", &[&sum(least)]),
            (false, true) => language.say("pay.up_to", &[&sum(most)]),
            (false, false) => language.text("pay.any").into(),
        };
        let button = |method: Method| match (method == Method::Bank, least == most) {
            (false, false) => language.text("pay.card").into(),
            (true, false) => language.text("pay.bank").into(),
            (false, true) => language.say("pay.card_sum", &[&sum(least)]),
            (true, true) => language.say("pay.bank_sum", &[&sum(least)]),
        };
        html! {
            form.pay method="post" action=(self.urls.pay_form(&self.invoice.id)) {
                @if least == most {
                    input type="hidden" name="amount" value=(suggested.decimal());
                } @else {
                    label for="amount" { (language.text("pay.amount")) span.unseen { " (" (currency) ")" } }
                    div.field {
                        span.muted aria-hidden="true" { (currency.sign().unwrap_or(currency.code())) }
                        input #amount name="amount" inputmode="decimal" autocomplete="off" required
                            aria-describedby=(if typed.is_some() { "problem hint" } else { "hint" })
                            aria-invalid=[typed.is_some().then_some("true")] autofocus[typed.is_some()]
                            value=(typed.unwrap_or(suggested.decimal().to_string().replace('.', mark)));
                    }
                    p.small.muted #hint { (hint) }
                }
                @for (index, method) in offer.methods.iter().enumerate() {
                    button.second[index > 0] name="method" value=(method_name(*method)) { (button(*method)) }
                }
            }
            p.printed.small { (language.say("labelled", &[&language.text("pay_online"), &self.urls.pay_page(&self.invoice.id)])) }
        }
    }
}
