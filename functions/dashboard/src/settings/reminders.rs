//! The reminders that new invoices start with, and the time at which all reminders go.

use jiff::civil::Time;
use maud::html;
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::invoice::patch::ReminderPlanPatch;
use shared::domain::limits;
use shared::domain::location::{Location, LocationPatch};
use web::input::readers::{Flag, Separated, TIME_OF_DAY, Whole};
use web::{Json, input, object};

use super::{location, page, saved, settings_form};
use crate::error::Answer;
use crate::form::save;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/reminders", change, show)
}

input! {
    struct ReminderFields in "reminders" {
        default_notification_days_before_due_date: u8 = Whole(0, 60);
        default_notification_days_after_due_date: u8 = Whole(0, 60);
        default_notification_on_due_date: bool = Flag;
        default_reminder_days: Vec<i16> = Separated(Whole(-365, 365), limits::MORE_REMINDERS);
        reminder_time: Time = TIME_OF_DAY;
    }
}

fn values(location: &Location) -> Json {
    let plan = &location.default_reminders;
    object! {
        "default_notification_days_before_due_date": Json::number(plan.days_before.unwrap_or(0)),
        "default_notification_days_after_due_date": Json::number(plan.days_after.unwrap_or(0)),
        "default_notification_on_due_date": plan.on_due_date,
        "default_reminder_days": plan.more.iter().map(Json::number).collect::<Json>(),
        "reminder_time": location.reminder_time.strftime("%H:%M").to_string(),
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let form = settings_form(&request, "/settings/reminders", values(&location));
    let more_hint =
        "In days from the due date: -14, 30 is two weeks before it and thirty days after.";
    let time_hint = format!("In {}, for all invoices.", location.zone.name());
    let fields = html! {
        p.muted { "New invoices start with these. Nobody who has paid is reminded." }
        div.row {
            (form.text("default_notification_days_before_due_date", "Days before the due date").hint("0 is never."))
            (form.text("default_notification_days_after_due_date", "Days after the due date").hint("0 is never."))
        }
        (form.check("default_notification_on_due_date", "Remind on the due date"))
        (form.text("default_reminder_days", "More reminders").hint(more_hint))
        (form.input("time", "reminder_time", "Time of day").hint(time_hint))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(ReminderFields::within, &values(&location))?;
    let patch = LocationPatch {
        default_reminders: ReminderPlanPatch {
            days_before: fields.default_notification_days_before_due_date,
            on_due_date: fields.default_notification_on_due_date,
            days_after: fields.default_notification_days_after_due_date,
            more: fields.default_reminder_days,
        },
        reminder_time: fields.reminder_time,
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    saved(request)
}
