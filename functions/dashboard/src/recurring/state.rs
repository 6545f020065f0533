//! Whether a series is running, and what can be done about that.

use std::collections::BTreeSet;

use maud::Markup;
use shared::accounts::contacts::contacts_by_id;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::language::Language;
use shared::domain::recurring::{Recurring, Schedule};
use shared::domain::user::Role;
use ui::components::{Consequences, Dialog, Tone, status_badge};

use super::path;
use crate::error::Result;
use crate::request::DashboardRequest;

pub const CUSTOMER_DELETED: &str =
    "It is paused because its customer was deleted. Choose another customer, then resume it.";

pub fn repeats(schedule: &Schedule) -> String {
    match schedule.count {
        1 => format!("Every {}", schedule.interval.name()),
        count => format!("Every {count} {}s", schedule.interval.name()),
    }
}

/// Those of these series' customers that were deleted, and not by a merge.
pub async fn deleted_customers(
    request: &DashboardRequest,
    series: impl Iterator<Item = &Recurring>,
) -> Result<Vec<ContactId>> {
    let ids: BTreeSet<_> =
        series.filter_map(|series| series.template.parties.contact.clone()).collect();
    let mut contacts =
        contacts_by_id(&request.app, request.location(), &Vec::from_iter(ids)).await?;
    contacts.retain(|contact| contact.deleted && contact.merged_into.is_none());
    Ok(contacts.into_iter().map(|contact| contact.id).collect())
}

pub struct ShownSeries<'a> {
    request: &'a DashboardRequest,
    series: &'a Recurring,
    pub name: String,
    /// Their name, or else their address.
    pub customer: Option<String>,
    pub lacks_customer: bool,
}

impl<'a> ShownSeries<'a> {
    /// `deleted` is from [`deleted_customers`].
    pub fn new(
        request: &'a DashboardRequest,
        series: &'a Recurring,
        deleted: &[ContactId],
    ) -> Self {
        let details = series.template.content().details;
        let is_deleted = details.parties.contact.as_ref().is_some_and(|id| deleted.contains(id));
        Self {
            request,
            series,
            name: details.name(Language::English),
            customer: details.customer_name().cloned().or(details
                .delivery
                .email
                .as_ref()
                .map(Email::to_string)),
            lacks_customer: is_deleted && !series.has_ended(),
        }
    }

    pub fn badge(&self) -> Markup {
        match self.series.next_date() {
            Some(_) => status_badge(Tone::Good, "Active"),
            None if self.series.has_ended() => status_badge(Tone::Neutral, "Ended"),
            None => status_badge(Tone::Warn, "Paused"),
        }
    }

    fn action(&self, name: &str) -> String {
        format!("{}/{name}", path(&self.series.id))
    }

    pub fn pause_or_resume(&self) -> Markup {
        match self.series.next_date() {
            Some(_) => self.request.button(Role::Staff, self.action("pause"), "Pause"),
            None if self.series.has_ended() || self.lacks_customer => Markup::default(),
            None => self.request.button(Role::Staff, self.action("resume"), "Resume"),
        }
    }

    pub fn stop(&self) -> Dialog {
        let consequences = Consequences::new(
            format!(
                "“{}” makes no more invoices, and is removed. This cannot be undone. To take a break, pause it instead.",
                self.name
            ),
            format!(
                "{} is not told, and still owes the invoices that it has made.",
                self.customer.as_deref().unwrap_or("The customer")
            ),
            "No report changes.",
        );
        self.request.confirmation(
            Role::Staff,
            self.action("delete"),
            "Stop and remove",
            &consequences,
        )
    }
}
