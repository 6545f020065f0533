//! Writing a recurring invoice: its schedule, around the editor.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::invoice::Content;
use shared::domain::recurring::{
    Interval, PERIOD_PLACEHOLDERS, Recurring, Schedule, SchedulePatch,
};
use shared::domain::refusal::Refusal;
use shared::recurring::{
    CreateRecurring, EditRecurring, create_recurring, edit_recurring, find_recurring,
};
use shared::{App, Given, Stored, Tx};
use ui::components::{Button, Notice};
use web::input::readers::{DAY, Flag, OneOf, Whole, parse_day};
use web::{Errors, Json, input, object};

use super::path;
use super::state::{CUSTOMER_DELETED, deleted_customers, repeats};
use crate::editor::{Editor, OwnParts, Reading, Subject};
use crate::error::{Answer, DashboardError, FormError, Result};
use crate::frame::words;
use crate::notices::{Confirmation, Outcome};
use crate::request::DashboardRequest;

input! {
    struct ScheduleFields in "schedule" {
        interval: Interval = OneOf(&Interval::ALL, Interval::name), Required, CreateOnly;
        interval_count: u8 = Whole(1, 99), CreateOnly;
        start_date: Date = DAY, Required, CreateOnly;
        end_date: Date = DAY;
        days_until_due: i16 = Whole(0, 365), Required;
        send_email: bool = Flag;
        makes_drafts: bool = Flag;
    }
}

impl ScheduleFields {
    /// `None` if a field that it needs could not be read.
    fn new_schedule(&self) -> Option<Schedule> {
        Some(Schedule {
            interval: self.interval.value()?,
            count: self.interval_count.value().unwrap_or(1),
            start: self.start_date.value()?,
            end: self.end_date.value(),
            days_until_due: self.days_until_due.value()?,
            paused: false,
        })
    }
}

async fn blank_editor<'a>(app: &App, request: &'a DashboardRequest) -> Result<Editor<'a>> {
    let own_values = object! {
        "interval": Interval::Month.name(),
        "interval_count": "1",
        "start_date": Json::text(request.today()),
        "send_email": "1",
    };
    let content = Content::defaults(&request.who.location);
    Editor::open(app, request, Subject::NewSeries, content, own_values).await
}

async fn editor_of<'a>(
    app: &App,
    request: &'a DashboardRequest,
    series: &Stored<Recurring>,
) -> Result<Editor<'a>> {
    let own_values = object! {
        "end_date": series.schedule.end.map(Json::text),
        "days_until_due": Json::text(series.schedule.days_until_due),
        "send_email": Json::text(u8::from(series.send)),
        "makes_drafts": Json::text(u8::from(series.makes_drafts)),
    };
    let subject = Subject::Series { id: series.id.clone(), version: series.version };
    Editor::open(app, request, subject, series.template.content(), own_values).await
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    request.staff()?;
    let mut editor = blank_editor(&request.app, &request).await?;
    let form = &editor.form;
    let periods = Interval::ALL.map(|interval| (interval.name(), words(interval.name()) + "s"));
    let own = OwnParts {
        heading: "New recurring invoice".into(),
        back: "/recurring".into(),
        fields: html! {
            (form.text("interval_count", "Repeats every"))
            (form.select("interval", "Period", periods))
            (form.input("date", "start_date", "First invoice").required(true))
        },
        more_fields: changeable_fields(&editor),
        group: None,
        warnings: first_invoice_notice(&request, &editor),
        buttons: html! { (Button::new("Start recurring invoice").primary()) },
    };
    editor.show(own).await
}

fn first_invoice_notice(request: &DashboardRequest, editor: &Editor<'_>) -> Markup {
    let form = &editor.form;
    let first = parse_day(&form.value("start_date")).filter(|first| *first > request.today());
    if makes_drafts(editor) {
        let when = first.map_or("today".into(), |first| format!("on {}", request.day(first)));
        return html! { (Notice::info(format!("The first draft is made {when}. Nothing goes to the customer until you send it."))) };
    }
    let what = if form.value("send_email") == "1" {
        "issued and emailed to the customer"
    } else {
        "issued"
    };
    let when = first.map_or("today, with no further question".into(), |first| {
        format!("on {}", request.day(first))
    });
    html! { (Notice::info(format!("The first invoice is {what} {when}. It then counts in your sales and tax."))) }
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    request.staff()?;
    let series = find_recurring(&request.app, request.location(), &request.id("id")?).await?;
    let mut editor = editor_of(&request.app, &request, &series).await?;
    let deleted = deleted_customers(&request, [&series.value].into_iter()).await?;
    let schedule = &series.schedule;
    let own = OwnParts {
        heading: "Edit recurring invoice".into(),
        back: path(&series.id),
        fields: html! {},
        more_fields: changeable_fields(&editor),
        group: None,
        warnings: html! {
            (Notice::info(format!("{} from {}. Changes apply to the invoices to come.", repeats(schedule), request.day(schedule.start))))
            @if !deleted.is_empty() && !series.has_ended() { (Notice::warning(CUSTOMER_DELETED)) }
        },
        buttons: html! { (Button::new("Save changes").primary()) },
    };
    editor.show(own).await
}

/// The part of the schedule that can change after the start.
fn changeable_fields(editor: &Editor<'_>) -> Markup {
    let form = &editor.form;
    html! {
        div.row.schedule {
            (form.text("days_until_due", "Days to pay").required(true))
            (form.input("date", "end_date", "End date"))
            (form.check("send_email", "Email each invoice"))
            (form.check("makes_drafts", "Make drafts for review"))
        }
        p.small.muted.placeholders {
            "To name each invoice's period, write "
            @for (place, name) in PERIOD_PLACEHOLDERS.iter().enumerate() {
                @if place + 1 == PERIOD_PLACEHOLDERS.len() { " or " } @else if place > 0 { ", " }
                code { "{{" (name) "}}" }
            }
            " in the title, a line or the note."
        }
    }
}

fn makes_drafts(editor: &Editor<'_>) -> bool {
    editor.form.value("makes_drafts") == "1"
}

/// Adds what is wrong with it to the reading's errors.
fn read_schedule(editor: &Editor<'_>, reading: &mut Reading) -> ScheduleFields {
    let mut errors = Errors::default();
    let fields = editor.read_table(ScheduleFields::within, &mut errors);
    reading.errors.adopt(errors);
    if editor.form.value("send_email") == "1" && !makes_drafts(editor) {
        reading.require_address();
    }
    fields
}

pub async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let editor = blank_editor(tx, request).await?;
    let mut reading = editor.read(tx).await?;
    let fields = read_schedule(&editor, &mut reading);
    let Some(schedule) = fields.new_schedule() else {
        return Err(DashboardError::Invalid(reading.errors));
    };
    let send = fields.send_email.value().unwrap_or(true);
    let command = CreateRecurring {
        schedule,
        invoice: reading.patch,
        send,
        makes_drafts: makes_drafts(&editor),
    };
    let series = reading.errors.finish_with(create_recurring(tx, &staff, &command).await)?;
    let noun = if series.makes_drafts { "draft" } else { "invoice" };
    let first = request.day(series.schedule.start);
    request.done(path(&series.id), Outcome::good(format!("Saved. The first {noun} is on {first}.")))
}

pub async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let series = find_recurring(tx, request.location(), &request.id("id")?).await?;
    let editor = editor_of(tx, request, &series).await?;
    let mut reading = editor.read(tx).await?;
    let fields = read_schedule(&editor, &mut reading);
    // The API ends a series that way. Here it is a slip, since the page has a button for stopping.
    if fields.end_date.get().is_some_and(|end| *end < series.schedule.start) {
        reading.errors.push(FormError::refused("end_date", &Refusal::EndBeforeStart));
    }
    let command = EditRecurring {
        schedule: SchedulePatch {
            end: fields.end_date,
            days_until_due: fields.days_until_due,
            paused: Given::Absent,
        },
        invoice: reading.patch,
        send: fields.send_email.value(),
        makes_drafts: fields.makes_drafts.value(),
        seen_version: editor.seen_version(),
    };
    reading.errors.finish_with(edit_recurring(tx, &staff, &series.id, &command).await)?;
    request.done(path(&series.id), Confirmation::Saved)
}
