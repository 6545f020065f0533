//! Tries each permission of a key, and words what is missing.

use std::time::Duration;

use futures_util::future::join_all;
use shared::Result;
use shared::secrets::new_key;

use super::client::{Account, Form, Refused, form};
use super::objects::Identified;

/// For all the tries, which run side by side.
pub const CHECK_TIME: Duration = Duration::from_secs(9);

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

/// A permission, and a call that needs it and can change nothing.
struct Probe {
    permission: &'static str,
    path: &'static str,
    field: Option<(&'static str, &'static str)>,
}

const fn probe(permission: &'static str, path: &'static str) -> Probe {
    Probe { permission, path, field: None }
}

const REFUNDS: Probe = Probe {
    field: Some(("payment_intent", "pi_duebook_permission_check")),
    ..probe("write Refunds", "refunds")
};
const FOR_AUTOPAY: [Probe; 5] = [
    probe("write Customers", "customers/cus_duebook_permission_check"),
    probe("write Payment Intents", "payment_intents/pi_duebook_permission_check/cancel"),
    probe("write Payment Methods", "payment_methods/pm_duebook_permission_check/detach"),
    probe("read Setup Intents", "setup_intents/seti_duebook_permission_check"),
    probe("read Mandates", "mandates/mandate_duebook_permission_check"),
];

pub enum Failure {
    Refused(Refused),
    Unreachable,
}

impl Failure {
    pub fn has_status(&self, status: u16) -> bool {
        matches!(self, Self::Refused(refused) if refused.status == status)
    }

    /// A clause without its full stop. `permission` is what the call needs.
    pub fn reason(&self, permission: &str) -> String {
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

    pub fn endpoint_reason(&self) -> String {
        match self {
            Self::Unreachable => "Stripe could not be reached".into(),
            _ if self.has_status(403) => {
                format!("the key was refused, as {}", self.reason(WRITE_ENDPOINTS))
            }
            _ => self.reason(WRITE_ENDPOINTS),
        }
    }

    /// What a failed try of one permission tells the merchant.
    pub fn problem(&self, permission: &str) -> String {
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

pub async fn within<T>(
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

    /// Its object does not exist. Stripe looks at the permission first, and then says so.
    async fn try_on_nothing(&self, probe: &Probe) -> Option<String> {
        let body: Form = probe.field.iter().map(|&(name, id)| (name.into(), id.into())).collect();
        let key = new_key();
        let answer = match probe.permission.starts_with("write") {
            true => within(CHECK_TIME, self.post::<Identified>(probe.path, &key, &body)).await,
            false => within(CHECK_TIME, self.get::<Identified>(probe.path, &body)).await,
        };
        let failure = answer.err()?;
        let is_permitted = failure.has_status(400) || failure.has_status(404);
        (!is_permitted).then(|| failure.problem(probe.permission))
    }

    /// What the key lacks for payments, their refunds and their fees.
    pub(super) async fn permission_problems(&self) -> Vec<String> {
        let mut reads = Vec::new();
        for readable in &READABLE {
            reads.push(self.try_reading(readable));
        }
        let (refunds, reads, fees) =
            tokio::join!(self.try_on_nothing(&REFUNDS), join_all(reads), self.try_reading_fees());
        [refunds].into_iter().chain(reads).chain([fees]).flatten().collect()
    }

    /// What it lacks only for saved methods and automatic charges.
    pub(super) async fn autopay_problems(&self) -> Vec<String> {
        let mut tries = Vec::new();
        for probe in &FOR_AUTOPAY {
            tries.push(self.try_on_nothing(probe));
        }
        join_all(tries).await.into_iter().flatten().collect()
    }
}
