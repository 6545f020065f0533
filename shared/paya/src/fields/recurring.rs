//! The fields of a recurring invoice.

use jiff::civil::Date;
use shared::domain::location::Location;
use shared::domain::recurring::{Interval, Schedule, SchedulePatch};
use web::input::readers::{DAY, Flag, Object, OneOf, Whole};
use web::input::{Mode, Reader};
use web::{Errors, Json, input};

use super::invoice::InvoiceFields;
use crate::refusals::NOT_IN_A_SERIES;

input! {
    pub struct RecurringFields in "recurringinvoice" {
        interval: Interval = OneOf(&Interval::ALL, Interval::name), Required, CreateOnly;
        /// 3 with month is every quarter. By default 1.
        interval_count: u8 = Whole(1, 99), CreateOnly;
        /// The day of the first invoice, from which all later ones are counted.
        start_date: Date = DAY, Required, CreateOnly;
        /// The last day on which one may be issued.
        end_date: Date = DAY;
        /// By default the payment terms of the contact or the location, if either has some.
        days_until_due: i16 = Whole(0, 365), UsuallyRequired;
        /// 1 passes over the periods that begin until it is 0 again.
        is_paused: bool = Flag;
        /// 1 makes drafts, for someone to review and send. draft in quickinvoice has no effect.
        draft: bool = Flag;
        /// An invoice without its dates, number and files. Here send_email is 1 by default. Its title, texts
        /// and lines may have {{month}}, {{year}}, {{period_start}} and {{period_end}}.
        quickinvoice: Json = Object(InvoiceFields::TABLE), Required;
    }
}

impl RecurringFields {
    /// For a new series. `None` if a required field is missing or wrong.
    pub fn schedule(&self, usual_days: Option<u16>) -> Option<Schedule> {
        let usual_days = usual_days.and_then(|days| i16::try_from(days).ok());
        Some(Schedule {
            interval: self.interval.value()?,
            count: self.interval_count.value().unwrap_or(1),
            start: self.start_date.value()?,
            end: self.end_date.value(),
            days_until_due: self.days_until_due.value().or(usual_days)?,
            paused: self.is_paused.value().unwrap_or(false),
        })
    }

    pub fn schedule_patch(&self) -> SchedulePatch {
        SchedulePatch {
            end: self.end_date.clone(),
            days_until_due: self.days_until_due.clone(),
            paused: self.is_paused.clone(),
        }
    }

    /// Unlike an invoice's, a series' `send_email` can be updated.
    pub fn send(&self) -> Option<bool> {
        Flag.read(self.quickinvoice.get()?.get("send_email")?).ok()
    }

    /// The fields of the invoice that is repeated.
    pub fn invoice(&self, mode: Mode, location: &Location, errors: &mut Errors) -> InvoiceFields {
        let json = self.quickinvoice.value().unwrap_or(Json::Object(Vec::new()));
        if json.get("upload_ids").is_some_and(|ids| !ids.means(&Json::Null)) {
            errors.about("upload_ids", NOT_IN_A_SERIES);
        }
        InvoiceFields::without_dates(json, mode, location, errors)
    }
}
