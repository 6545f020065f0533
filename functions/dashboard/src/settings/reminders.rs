//! The reminders that new invoices start with, when and how all reminders go, and statements.

use jiff::civil::Time;
use maud::html;
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::defaults::CustomerSettingsPatch;
use shared::domain::invoice::patch::ReminderPlanPatch;
use shared::domain::limits;
use shared::domain::location::{Location, LocationPatch};
use ui::components::Button;
use web::input::Mode;
use web::input::readers::{Flag, Separated, TIME_OF_DAY, Whole};
use web::{Errors, Json, input, object};

use super::{location, page_with_tools, saved, settings_form};
use crate::error::Answer;
use crate::form::{reword_reminder_days, save};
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
        reminders_by_customer: bool = Flag;
        days_between_reminders: u8 = Whole(1, 90);
        statement_day: u8 = Whole(1, 28);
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
        "reminders_by_customer": location.customers.reminders_by_customer,
        "days_between_reminders": Json::number(location.customers.days_between_reminders()),
        "statement_day": location.customers.statement_day.map(Json::number),
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let form = settings_form(&request, "/settings/reminders", values(&location)).guarded();
    let more_hint =
        "Days after the due date, such as 14, 30, 60. For a day before it, use a minus: -7.";
    let time_hint = "In your time zone. It applies to all invoices.";
    let together_hint =
        "It lists all that they owe, less their credit, in place of an email for each invoice.";
    let statement_hint = "To every customer who owes you, unless their reminders are paused.";
    let days = (1..=28).map(|day| (day.to_string(), format!("On day {day} of each month")));
    let statement_days = [(String::new(), "Never".to_owned())].into_iter().chain(days);
    let fields = html! {
        h2 { "When to remind" }
        p.muted { "New invoices start with these. Nobody who has paid is reminded." }
        div.row {
            (form.text("default_notification_days_before_due_date", "Days before the due date").hint("Enter 0 for no reminder."))
            (form.text("default_notification_days_after_due_date", "Days after the due date").hint("Enter 0 for no reminder."))
        }
        (form.check("default_notification_on_due_date", "Remind on the due date"))
        div.row {
            (form.text("default_reminder_days", "More reminders").hint(more_hint))
            (form.input("time", "reminder_time", "Time of day").hint(time_hint))
        }
        h2.part { "Customers with several invoices" }
        (form.check("reminders_by_customer", "Send one reminder for each customer").hint(together_hint))
        (form.text("days_between_reminders", "Days between those reminders").hint("One that would come sooner waits."))
        h2.part { "Statements" }
        (form.select("statement_day", "Send monthly statements", statement_days).hint(statement_hint))
        (save())
    };
    let wording = Button::link("Edit wording", request.url("/settings/reminders/steps"));
    page_with_tools(&request, html! { (wording) }, html! { section.card { (form.around(fields)) } })
        .await
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let mut errors = Errors::default();
    let fields =
        ReminderFields::within(&request.changes(&values(&location))?, Mode::Update, &mut errors);
    reword_reminder_days(&mut errors, "default_reminder_days");
    errors.finish()?;
    let patch = LocationPatch {
        default_reminders: ReminderPlanPatch {
            days_before: fields.default_notification_days_before_due_date,
            on_due_date: fields.default_notification_on_due_date,
            days_after: fields.default_notification_days_after_due_date,
            more: fields.default_reminder_days,
        },
        reminder_time: fields.reminder_time,
        customers: CustomerSettingsPatch {
            reminders_by_customer: fields.reminders_by_customer,
            days_between_reminders: fields.days_between_reminders,
            statement_day: fields.statement_day,
            ..CustomerSettingsPatch::default()
        },
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    saved(request)
}
