//! Checks an account and its key, and looks after its webhook endpoint.

use std::time::Duration;

use async_trait::async_trait;
use shared::Result;
use shared::domain::ids::{Id, LocationId};
use shared::domain::method_types::{ACH, Debit};
use shared::domain::money::Currency;
use shared::ports::{AccountCheck, NewStripeEndpoint, StripeEndpoint, StripeSetup, Trial};
use shared::secrets::new_key;

use super::client::{Account, Form, Refused, VERSION, form};
use super::instruments::CARD;
use super::objects::{AccountDetails, Identified, WebhookEndpoint};
use super::permissions::{CHECK_TIME, Failure, within};
use super::sessions::{Sale, session_form};
use super::{amounts, events, is_id};

// With the check, these take 21 of API Gateway's 29 seconds.
const CREATION_TIME: Duration = Duration::from_secs(8);
const DELETION_TIME: Duration = Duration::from_secs(4);
const TRIAL_UNITS: i64 = 10_000;

impl Account {
    /// Nobody learns the session's address, so it takes no money even if it is not expired.
    async fn open_and_expire(&self, sale: &Sale<'_>) -> Result<Result<(), Refused>> {
        let body = session_form(sale);
        let session: Identified = match self.post("checkout/sessions", &new_key(), &body).await? {
            Ok(session) => session,
            Err(refused) => return Ok(Err(refused)),
        };
        let id = session.id.filter(|id| is_id(id)).unwrap_or_default();
        let path = format!("checkout/sessions/{id}/expire");
        Ok(self.post::<Identified>(&path, &new_key(), &Form::new()).await?.map(drop))
    }

    async fn try_session(
        &self,
        code: &str,
        currency: Currency,
        trial: Trial<'_>,
    ) -> Option<String> {
        const PERMISSION: &str = "write Checkout Sessions";
        let is_bank = code != CARD;
        if is_bank && !trial.takes_bank {
            return None;
        }
        let sale = Sale {
            name: "duebook connection check",
            currency,
            units: TRIAL_UNITS,
            only_type: Some(code),
            success_url: trial.return_url,
        };
        match within(CHECK_TIME, self.open_and_expire(&sale)).await.err()? {
            // The least amount depends on the day's exchange rate, and says nothing of the account.
            Failure::Refused(refused) if refused.code == "amount_too_small" => None,
            Failure::Refused(refused) if !refused.is_about_the_key() => {
                let what = if is_bank { "bank debit" } else { "card payment" };
                Some(format!("Stripe refused a trial {what} in {currency}: {}", refused.message))
            }
            failure => Some(failure.problem(PERMISSION)),
        }
    }

    fn problems_of(&self, account: &AccountDetails, trial: Trial<'_>) -> Vec<String> {
        let mut problems = Vec::new();
        // Test mode takes payments before the account is activated.
        if self.is_live() && account.charges_enabled == Some(false) {
            problems.push(
                "The account cannot take payments yet. Finish activating it at Stripe.".into(),
            );
        }
        let debit = debit_to_check(account, trial);
        let state = account.state_of(debit.code);
        if let Some(state) = state.filter(|state| trial.takes_bank && *state != "active") {
            problems.push(format!(
                "{} Direct Debit is {state} at Stripe. Turn it on there, or stop offering bank debits.", debit.name
            ));
        }
        if amounts::limits(trial.currency).is_none() {
            problems.push(format!("Invoices in {} cannot be paid through Stripe.", trial.currency));
        }
        problems
    }
}

/// That of the location's currency, unless the account takes only ACH, for its invoices in dollars.
fn debit_to_check(account: &AccountDetails, trial: Trial<'_>) -> &'static Debit {
    let own = Debit::of_currency(trial.currency);
    own.filter(|own| account.can_take(own.code) || !account.can_take(ACH.code)).unwrap_or(ACH)
}

fn endpoint_of(endpoint: WebhookEndpoint) -> Option<StripeEndpoint> {
    let is_sent =
        |event: &str| endpoint.enabled_events.iter().any(|own| own == event || own == "*");
    let missing_events = events::needed().filter(|event| !is_sent(event)).collect();
    Some(StripeEndpoint {
        id: endpoint.id.filter(|id| is_id(id))?,
        url: endpoint.url,
        created_for: endpoint.metadata.duebook_location.as_deref().and_then(Id::parse),
        is_enabled: endpoint.status == "enabled",
        missing_events,
    })
}

#[async_trait]
impl StripeSetup for Account {
    async fn check(&self, trial: Trial<'_>) -> AccountCheck {
        let refuse = |why| AccountCheck {
            account: Err(why),
            types: None,
            problems: Vec::new(),
            autopay_problems: Vec::new(),
        };
        if !is_id(&self.secret_key) {
            return refuse("it may hold only letters, digits and underscores".into());
        }
        let no_query = Form::new();
        let is_offered = amounts::limits(trial.currency).is_some();
        let card_currency = if is_offered { trial.currency } else { Currency::USD };
        let try_own_debit = async {
            let own = Debit::of_currency(trial.currency).filter(|own| own.code != ACH.code)?;
            self.try_session(own.code, trial.currency, trial).await
        };
        let (details, card, mut bank, own_debit, permissions, autopay_problems) = tokio::join!(
            within(CHECK_TIME, self.get::<AccountDetails>("account", &no_query)),
            self.try_session(CARD, card_currency, trial),
            self.try_session(ACH.code, Currency::USD, trial),
            try_own_debit,
            self.permission_problems(),
            self.autopay_problems(),
        );
        let mut problems = Vec::new();
        let mut types = None;
        let account = match details {
            Ok(details) => {
                problems = self.problems_of(&details, trial);
                types = Some(details.active_types());
                if debit_to_check(&details, trial).code != ACH.code {
                    bank = own_debit;
                }
                details.id.ok_or("Stripe named no account".into())
            }
            Err(failure) if failure.has_status(403) => Err(failure.reason("read the account")),
            // The other tries have then failed for the same reason.
            Err(failure) => return refuse(failure.reason("read the account")),
        };
        problems.extend([card, bank].into_iter().flatten().chain(permissions));
        problems.dedup();
        AccountCheck { account, types, problems, autopay_problems }
    }

    async fn endpoints(&self) -> Result<Vec<StripeEndpoint>, String> {
        let no_filter = Form::new();
        let call = self.try_list::<WebhookEndpoint>("webhook_endpoints", &no_filter);
        let listed = within(CHECK_TIME, call).await.map_err(|failure| failure.endpoint_reason())?;
        Ok(listed.into_iter().filter_map(endpoint_of).collect())
    }

    /// This call of Stripe's makes only endpoints for snapshot events.
    async fn create_endpoint(
        &self,
        url: &str,
        location: &LocationId,
    ) -> Result<NewStripeEndpoint, String> {
        let mut body = form([
            ("url", &url),
            ("api_version", &VERSION),
            ("description", &"Created by duebook, to hear of payments, refunds and disputes"),
            ("metadata[duebook_location]", location),
        ]);
        for (index, event) in events::wanted().enumerate() {
            body.push((format!("enabled_events[{index}]"), event.into()));
        }
        let key = new_key();
        let call = self.post::<WebhookEndpoint>("webhook_endpoints", &key, &body);
        let created =
            within(CREATION_TIME, call).await.map_err(|failure| failure.endpoint_reason())?;
        match (created.id.filter(|id| is_id(id)), created.secret) {
            (Some(id), Some(secret)) => Ok(NewStripeEndpoint { id, secret }),
            _ => Err("Stripe told no signing secret".into()),
        }
    }

    async fn delete_endpoint(&self, id: &str) -> Result<(), String> {
        let path = format!("webhook_endpoints/{id}");
        match within(DELETION_TIME, self.delete(&path)).await {
            Err(failure) if !failure.has_status(404) => Err(failure.endpoint_reason()),
            _ => Ok(()),
        }
    }
}
