//! The fields of a location's Stripe account.

use shared::payments::stripe::StripeSettings;
use web::input;
use web::input::readers::{Flag, Text};

input! {
    pub struct GatewayFields in "gateway" {
        /// Stripe's secret or restricted key: a live one, or for a test location a test one.
        secret_key: String = Text(1, 255);
        /// Only if you have added an endpoint at Stripe for webhook_url yourself: its signing secret.
        webhook_secret: String = Text(1, 255);
        /// 1 also offers bank debits, such as ACH for invoices in USD and SEPA for those in EUR. Turn them on at Stripe first.
        accepts_ach: bool = Flag;
        /// 0 starts no new payments. Those under way, refunds and disputes are still followed.
        is_active: bool = Flag;
    }
}

impl GatewayFields {
    pub fn settings(&self) -> StripeSettings {
        StripeSettings {
            secret_key: self.secret_key.value(),
            webhook_secret: self.webhook_secret.value(),
            active: self.is_active.value(),
            takes_bank: self.accepts_ach.value(),
        }
    }
}
