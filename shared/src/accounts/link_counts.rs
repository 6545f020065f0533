//! Counts the links that are mailed to users and customers, so that they cannot become bulk mail.

use std::net::IpAddr;

use domain::email::Email;
use domain::ids::{ContactId, Id, LocationId};
use domain::invoice::admit;
use domain::limits;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::records::keys;
use crate::secrets::hash;
use crate::store::record;
use crate::{Result, Tx};

const HOUR: SignedDuration = SignedDuration::from_hours(1);
const DAY: SignedDuration = SignedDuration::from_hours(24);

/// When the latest links of one [`Allowance`] were asked for.
#[derive(Serialize, Deserialize)]
pub(crate) struct SignInRequests {
    subject: String,
    recent: Vec<Timestamp>,
}

record!(
    SignInRequests,
    "sign_ins",
    |requests| keys::sign_ins(&requests.subject),
    fn expires(&self) -> Option<Timestamp> {
        self.recent.last().map(|last| *last + DAY)
    }
);

/// So many links in so long a time.
pub(crate) struct Allowance {
    subject: String,
    window: SignedDuration,
    limit: usize,
    /// Past the limit, one more is allowed once the latest is this old.
    one_more_after: Option<SignedDuration>,
}

impl Allowance {
    fn new(subject: &[&str], window: SignedDuration, limit: usize) -> Self {
        Self { subject: hash(subject), window, limit, one_more_after: None }
    }

    /// Anyone can use it up, so it never leaves the address without a link that still works.
    pub fn of_address(email: &Email) -> Self {
        Self {
            one_more_after: Some(SignedDuration::from_mins(limits::SIGN_IN_MINUTES)),
            ..Self::new(&[&email.folded()], HOUR, limits::SIGN_INS_PER_ADDRESS_HOUR)
        }
    }

    pub fn of_client(client: IpAddr) -> Self {
        Self::new(&[&client.to_string()], HOUR, limits::SIGN_INS_PER_CLIENT_HOUR)
    }

    pub fn of_first_sign_ins(location: &LocationId) -> Self {
        Self::new(&["first sign-ins", location.as_str()], DAY, limits::FIRST_SIGN_INS_PER_DAY)
    }

    pub fn of_invitations(location: &LocationId) -> Self {
        Self::new(&["invitations", location.as_str()], DAY, limits::INVITATIONS_PER_DAY)
    }

    /// Each location has its own, so that none can use up another's.
    pub fn of_invitations_to(location: &LocationId, email: &Email) -> Self {
        let subject = ["invitations", location.as_str(), &email.folded()];
        Self::new(&subject, DAY, limits::INVITATIONS_PER_ADDRESS_DAY)
    }

    /// Anyone can use it up, so it never leaves the customer without a link that still works.
    pub fn of_customer(contact: &ContactId) -> Self {
        Self {
            one_more_after: Some(SignedDuration::from_mins(limits::SIGN_IN_MINUTES)),
            ..Self::new(&["portal", contact.as_str()], HOUR, limits::PORTAL_LINKS_PER_CUSTOMER_HOUR)
        }
    }

    pub fn of_portal_client(client: IpAddr) -> Self {
        Self::new(&["portal", &client.to_string()], HOUR, limits::PORTAL_LINKS_PER_CLIENT_HOUR)
    }

    /// A gateway's page for saving a card can be misused to try stolen ones.
    pub fn of_setups(contact: &ContactId) -> Self {
        Self::new(&["setups", contact.as_str()], HOUR, limits::SETUPS_PER_HOUR)
    }

    fn admit(&self, recent: &mut Vec<Timestamp>, now: Timestamp) -> bool {
        let latest_age = recent.last().map(|latest| now.duration_since(*latest));
        let is_overdue = self.one_more_after.zip(latest_age).is_some_and(|(wait, age)| age >= wait);
        admit(recent, now, self.window, if is_overdue { usize::MAX } else { self.limit })
    }
}

/// Counts one link against each allowance. False, and nothing is counted, if any is used up.
pub(crate) async fn count_link(tx: &mut Tx, allowances: &[Allowance]) -> Result<bool> {
    let now = tx.now();
    let mut counted = Vec::new();
    for allowance in allowances {
        let subject = allowance.subject.clone();
        let before = tx.store.get::<SignInRequests>(keys::sign_ins(&subject)).await?;
        let mut recent = before.map(|requests| requests.value.recent).unwrap_or_default();
        if !allowance.admit(&mut recent, now) {
            return Ok(false);
        }
        counted.push(SignInRequests { subject, recent });
    }
    for requests in &counted {
        tx.save(requests);
    }
    Ok(true)
}
