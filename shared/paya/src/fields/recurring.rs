//! The fields of a recurring invoice.

use jiff::civil::Date;
use shared::access::Staff;
use shared::domain::recurring::{Interval, Recurring, Schedule};
use shared::recurring::{RecurringEdit, create_recurring, edit_recurring};
use web::input::readers::{DAY, Flag, Object, OneOf, Whole};
use web::input::{Mode, Required};
use web::{AuthedRequest, Errors, Json, input};

use super::invoice::InvoiceFields;
use crate::ApiError;

input! {
    pub struct RecurringFields in "recurringinvoice" {
        interval: Interval = OneOf(&Interval::ALL, Interval::name), Required, CreateOnly;
        /// 3 with month is every quarter. By default 1.
        interval_count: u8 = Whole(1, 99), CreateOnly;
        /// The day of the first invoice, from which all later ones are counted.
        start_date: Date = DAY, Required, CreateOnly;
        /// The last day on which one may be issued.
        end_date: Date = DAY;
        days_until_due: i16 = Whole(0, 365), Required;
        /// 1 passes over the periods that begin until it is 0 again.
        is_paused: bool = Flag;
        /// An invoice without its dates, number and files. Here send_email is 1 by default.
        quickinvoice: Json = Object(InvoiceFields::TABLE), Required;
    }
}

impl RecurringFields {
    fn write(&self, schedule: &mut Schedule) {
        self.end_date.set(&mut schedule.end);
        self.days_until_due.overwrite(&mut schedule.days_until_due);
        self.is_paused.set_or_reset(&mut schedule.paused);
    }

    /// Creates the series, or changes `old`. `is_form` is for fields that the dashboard posted.
    pub async fn save(
        &self,
        request: &AuthedRequest<Staff>,
        old: Option<&Recurring>,
        is_form: bool,
        mut errors: Errors,
    ) -> Result<Recurring, ApiError> {
        let (location, mode) =
            (&request.who.location, if old.is_some() { Mode::Update } else { Mode::Create });
        let mut json = self.quickinvoice.value().unwrap_or(Json::Object(Vec::new()));
        for name in ["expire_date", "issue_date", "upload_ids"] {
            if json.get(name).is_some_and(|it| !it.means(&Json::Null)) {
                errors.about(name, "belongs to one invoice, and cannot be in a series");
            }
        }
        // Each invoice gets its own, so this one only has to pass.
        json.set("due_date", request.who.today(&request.app).to_string());
        if json.get("location_id").is_none() {
            json.set("location_id", location.id.to_string());
        }
        let mut fields = InvoiceFields::within(&json, mode, &mut errors);
        fields.check_together(mode, location, &mut errors);
        if is_form {
            fields.refuse_blank_methods(&json);
        }
        let send = json
            .get("send_email")
            .filter(|it| !it.means(&Json::Null))
            .and_then(|it| input::Reader::read(&Flag, it).ok());
        fields.due_date = shared::Given::Absent;
        let currency =
            old.map(|it| it.currency).or(fields.currency.value()).unwrap_or(location.currency);
        let write = fields.writer(currency, &mut errors);
        let invoice = fields.form(
            &write,
            (&old.map(|it| it.items.clone()).unwrap_or_default(), currency),
            &mut errors,
        );
        errors.finish()?;

        let saved = match old {
            Some(old) => {
                edit_recurring(
                    &request.app,
                    &request.who,
                    &old.id,
                    &RecurringEdit { invoice, send, schedule: &|it| self.write(it) },
                )
                .await
            }
            None => {
                let (interval, start) =
                    (self.interval.required("interval")?, self.start_date.required("start_date")?);
                let count = self.interval_count.value().unwrap_or(1);
                let mut schedule = Schedule {
                    interval,
                    count,
                    start,
                    end: None,
                    days_until_due: 0,
                    paused: false,
                };
                self.write(&mut schedule);
                create_recurring(
                    &request.app,
                    &request.who,
                    schedule,
                    invoice,
                    send.unwrap_or(true),
                )
                .await
            }
        };
        saved.map_err(|error| ApiError::from(error).renamed("item_list", fields.items_field()))
    }
}
