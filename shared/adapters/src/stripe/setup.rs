//! Checks an account and its key, and looks after its webhook endpoint.

use std::time::Duration;

use async_trait::async_trait;
use futures_util::future::join_all;
use shared::Result;
use shared::domain::ids::{Id, LocationId};
use shared::domain::money::Currency;
use shared::domain::transaction::Method;
use shared::ports::{AccountCheck, NewStripeEndpoint, StripeEndpoint, StripeSetup, Trial};
use shared::secrets::new_key;

use super::client::{Account, Form, Refused, VERSION, form};
use super::objects::{AccountDetails, Identified, WebhookEndpoint};
use super::sessions::{Sale, session_form};
use super::{amounts, events, is_id};

// The checks run side by side. With a creation and a deletion that is 21 of API Gateway's 29 seconds.
const CHECK_TIME: Duration = Duration::from_secs(9);
const CREATION_TIME: Duration = Duration::from_secs(8);
const DELETION_TIME: Duration = Duration::from_secs(4);

/// A permission of a restricted key, and the list that needs it.
struct Readable {
    permission: &'static str,
    path: &'static str,
}

/// Writing includes reading, so Checkout Sessions and Refunds are tried by a write.
const READABLE: [Readable; 4] = [
    Readable { permission: "read Payment Intents", path: "payment_intents" },
    Readable { permission: "read Charges", path: "charges" },
    Readable { permission: "read Disputes", path: "disputes" },
    Readable { permission: "read Events", path: "events" },
];
const WRITE_ENDPOINTS: &str = "write Webhook Endpoints";
/// It covers balance transactions, which hold the fees.
const READ_BALANCE: &str = "read Balance";
const TRIAL_UNITS: i64 = 10_000;

enum Failure {
    Refused(Refused),
    Unreachable,
}

impl Failure {
    fn has_status(&self, status: u16) -> bool {
        matches!(self, Self::Refused(refused) if refused.status == status)
    }

    /// A clause without its full stop. `permission` is what the call needs.
    fn reason(&self, permission: &str) -> String {
        let Self::Refused(refused) = self else {
            return "Stripe could not be reached to check it, so try again".into();
        };
        if refused.status != 403 {
            return refused.message.trim_end_matches('.').into();
        }
        let words = refused.message.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let named: Vec<&str> = words.filter(|word| word.starts_with("rak_")).collect();
        if named.is_empty() {
            format!("it lacks the permission to {permission}")
        } else {
            format!("it lacks the permission to {permission} ({})", named.join(", "))
        }
    }

    fn endpoint_reason(&self) -> String {
        match self {
            Self::Unreachable => "Stripe could not be reached".into(),
            _ if self.has_status(403) => {
                format!("the key was refused, as {}", self.reason(WRITE_ENDPOINTS))
            }
            _ => self.reason(WRITE_ENDPOINTS),
        }
    }

    /// What a failed try of one permission tells the merchant.
    fn problem(&self, permission: &str) -> String {
        if self.has_status(403) {
            format!("The key is not enough: {}.", self.reason(permission))
        } else {
            format!("The permission to {permission} is not checked: {}.", self.reason(permission))
        }
    }
}

/// What the merchant is told of a key that is refused the fees, by a check or by a job.
pub fn fee_problem(refused: Refused) -> String {
    let reason = Failure::Refused(refused).reason(READ_BALANCE);
    format!("Stripe's fees cannot be booked with this key: {reason}.")
}

async fn within<T>(
    time: Duration,
    call: impl Future<Output = Result<Result<T, Refused>>>,
) -> Result<T, Failure> {
    match tokio::time::timeout(time, call).await {
        Ok(Ok(answer)) => answer.map_err(Failure::Refused),
        Ok(Err(error)) => {
            tracing::warn!(%error, "Stripe was not reached while connecting");
            Err(Failure::Unreachable)
        }
        Err(_) => Err(Failure::Unreachable),
    }
}

impl Account {
    async fn try_reading(&self, readable: &Readable) -> Option<String> {
        let query = form([("limit", &1)]);
        let listed = within(CHECK_TIME, self.get::<Identified>(readable.path, &query)).await;
        listed.err().map(|failure| failure.problem(readable.permission))
    }

    async fn try_reading_fees(&self) -> Option<String> {
        let query = form([("limit", &1)]);
        let call = self.get::<Identified>("balance_transactions", &query);
        Some(match within(CHECK_TIME, call).await.err()? {
            Failure::Refused(refused) if refused.is_about_the_key() => fee_problem(refused),
            failure => failure.problem(READ_BALANCE),
        })
    }

    /// The payment does not exist. Stripe looks at the permission first, and then says so.
    async fn try_refunding(&self) -> Option<String> {
        let body = form([("payment_intent", &"pi_duebook_permission_check")]);
        let key = new_key();
        let failure =
            within(CHECK_TIME, self.post::<Identified>("refunds", &key, &body)).await.err()?;
        let is_permitted = failure.has_status(400) || failure.has_status(404);
        (!is_permitted).then(|| failure.problem("write Refunds"))
    }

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

    async fn try_session(&self, method: Method, trial: Trial<'_>) -> Option<String> {
        const PERMISSION: &str = "write Checkout Sessions";
        let is_bank = method == Method::Bank;
        if is_bank && !trial.takes_bank {
            return None;
        }
        let is_offered = amounts::limits(trial.currency).is_some();
        let currency = if is_offered && !is_bank { trial.currency } else { Currency::USD };
        let sale = Sale {
            name: "duebook connection check",
            currency,
            units: TRIAL_UNITS,
            method,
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
        let bank_debits = account.capabilities.us_bank_account_ach_payments.as_deref();
        if let Some(state) = bank_debits.filter(|state| trial.takes_bank && *state != "active") {
            problems.push(format!(
                "ACH Direct Debit is {state} at Stripe. Turn it on there, or stop offering bank debits."
            ));
        }
        if amounts::limits(trial.currency).is_none() {
            problems.push(format!("Invoices in {} cannot be paid through Stripe.", trial.currency));
        }
        problems
    }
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
        let refuse = |why| AccountCheck { account: Err(why), problems: Vec::new() };
        if !is_id(&self.secret_key) {
            return refuse("it may hold only letters, digits and underscores".into());
        }
        let no_query = Form::new();
        let mut reads = Vec::new();
        for readable in &READABLE {
            reads.push(self.try_reading(readable));
        }
        let (details, card, bank, refunds, reads, fees) = tokio::join!(
            within(CHECK_TIME, self.get::<AccountDetails>("account", &no_query)),
            self.try_session(Method::Card, trial),
            self.try_session(Method::Bank, trial),
            self.try_refunding(),
            join_all(reads),
            self.try_reading_fees(),
        );
        let mut problems = Vec::new();
        let account = match details {
            Ok(details) => {
                problems = self.problems_of(&details, trial);
                details.id.ok_or("Stripe named no account".into())
            }
            Err(failure) if failure.has_status(403) => Err(failure.reason("read the account")),
            // The other tries have then failed for the same reason.
            Err(failure) => return refuse(failure.reason("read the account")),
        };
        problems.extend([card, bank, refunds].into_iter().chain(reads).flatten());
        problems.extend(fees);
        problems.dedup();
        AccountCheck { account, problems }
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
        for (index, event) in events::needed().enumerate() {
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
