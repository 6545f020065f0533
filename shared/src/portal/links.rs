//! How a customer comes by a link: they ask for one, or the merchant sends it or hands it over.

use std::net::IpAddr;

use domain::contact::Contact;
use domain::email::Email;
use domain::ids::{ContactId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use domain::template::MailKind;
use jiff::{SignedDuration, Timestamp};

use super::{TokenKind, choices, issue_token};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::{find_contact, surviving_contact};
use crate::accounts::link_counts::{Allowance, count_link};
use crate::tasks::Task;
use crate::{App, Result, Tx, Urls};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkFor {
    Portal,
    Autopay,
}

pub struct CustomerLink {
    pub url: String,
    pub expires: Timestamp,
}

impl LinkFor {
    pub(crate) fn of_mail(kind: MailKind) -> Self {
        if kind == MailKind::AutopayInvitation { Self::Autopay } else { Self::Portal }
    }

    fn mail_kind(self) -> MailKind {
        match self {
            Self::Portal => MailKind::PortalLink,
            Self::Autopay => MailKind::AutopayInvitation,
        }
    }

    /// An invitation comes unasked, so it must last until it is read.
    pub(crate) fn lifetime(self, is_mailed: bool) -> SignedDuration {
        match self {
            Self::Portal => SignedDuration::from_mins(limits::PORTAL_LINK_MINUTES),
            Self::Autopay if is_mailed => SignedDuration::from_hours(24 * limits::INVITATION_DAYS),
            Self::Autopay => SignedDuration::from_hours(limits::AUTOPAY_LINK_HOURS),
        }
    }

    pub(crate) fn issue(
        self,
        tx: &mut Tx,
        urls: &Urls,
        contact: &Contact,
        is_mailed: bool,
    ) -> CustomerLink {
        let lifetime = self.lifetime(is_mailed);
        let location = &contact.location;
        let url = match self {
            Self::Portal => urls
                .portal_link(location, &issue_token(tx, TokenKind::PortalLink, contact, lifetime)),
            Self::Autopay => urls.autopay_link(
                location,
                &issue_token(tx, TokenKind::AutopayLink, contact, lifetime),
            ),
        };
        CustomerLink { url, expires: tx.now() + lifetime }
    }
}

/// For the merchant's own software, which knows who its user is.
pub async fn create_link(
    tx: &mut Tx,
    urls: &Urls,
    staff: &Staff,
    id: &ContactId,
    purpose: LinkFor,
) -> Result<CustomerLink> {
    let contact = linkable_contact(tx, staff, id, purpose).await?;
    Ok(purpose.issue(tx, urls, &contact, false))
}

pub async fn mail_link(tx: &mut Tx, staff: &Staff, id: &ContactId, purpose: LinkFor) -> Result<()> {
    let contact = linkable_contact(tx, staff, id, purpose).await?;
    let address = contact.details.email.as_ref().ok_or(Refusal::CustomerWithoutAddress)?;
    if is_blocked(tx.outside(), &contact.location, address).await? {
        return Err(Refusal::AddressBlocked.into());
    }
    if order_link(tx, &contact, purpose).await? {
        Ok(())
    } else {
        Err(Refusal::TooManyLinks.into())
    }
}

async fn linkable_contact(
    tx: &Tx,
    staff: &Staff,
    id: &ContactId,
    purpose: LinkFor,
) -> Result<Contact> {
    let location = &staff.location;
    let contact = find_contact(tx, &location.id, id).await?.value;
    if purpose == LinkFor::Autopay && choices(tx.outside(), location, &contact).await?.is_empty() {
        return Err(Refusal::NoGateway.into());
    }
    Ok(contact)
}

/// False if the customer has been sent too many.
async fn order_link(tx: &mut Tx, contact: &Contact, purpose: LinkFor) -> Result<bool> {
    let is_allowed = count_link(tx, &[Allowance::of_customer(&contact.id)]).await?;
    if is_allowed {
        let asked = tx.now();
        let kind = purpose.mail_kind();
        let task = Task::MailCustomerLink { contact: contact.id.clone(), kind, asked };
        tx.enqueue(&contact.location, asked, task);
    }
    Ok(is_allowed)
}

/// Whom a stranger at the portal's entrance claims to be.
#[derive(Clone, Debug)]
pub enum LinkRequest {
    Address(Email),
    /// As a statement's or a reminder's link names them.
    Customer(ContactId),
}

/// The customer that an entrance's link names, if they can be mailed.
pub async fn find_entrance(
    app: &App,
    location: &LocationId,
    id: &ContactId,
) -> Result<Option<Contact>> {
    let contact = surviving_contact(app, location, Some(id)).await?;
    Ok(contact.filter(|contact| !contact.deleted && contact.details.email.is_some()))
}

/// False if the client has asked too often. The answer is the same whether or not there is such a
/// customer, and a link only ever goes to a customer's own address.
pub async fn request_link(
    tx: &mut Tx,
    location: &LocationId,
    request: &LinkRequest,
    client: Option<IpAddr>,
) -> Result<bool> {
    let allowances = Vec::from_iter(client.map(Allowance::of_portal_client));
    if !count_link(tx, &allowances).await? {
        return Ok(false);
    }
    // Each job reads its customer again, so the commit does not rest on these.
    let app = tx.outside();
    let contacts = match request {
        LinkRequest::Customer(id) => Vec::from_iter(find_entrance(app, location, id).await?),
        LinkRequest::Address(address) => contacts_with_address(app, location, address).await?,
    };
    for contact in &contacts {
        order_link(tx, contact, LinkFor::Portal).await?;
    }
    Ok(true)
}

/// The oldest first.
async fn contacts_with_address(
    app: &App,
    location: &LocationId,
    address: &Email,
) -> Result<Vec<Contact>> {
    let has_it = |contact: &Contact| {
        let own = contact.details.email.as_ref();
        !contact.deleted && own.is_some_and(|own| own.is_same_mailbox(address))
    };
    let rows = app.rows::<Contact>(location).await?;
    let mut found: Vec<Contact> =
        rows.iter().filter(|row| has_it(row)).map(|row| Contact::clone(row)).collect();
    found.sort_by_key(|contact| contact.stamps.created.at);
    found.truncate(limits::CUSTOMERS_PER_ADDRESS);
    Ok(found)
}
