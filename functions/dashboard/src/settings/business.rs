//! The business itself: its details, its look, its reminders and its numbers.

use maud::html;
use paya::Answer;
use paya::fields::location::LocationFields;
use shared::accounts::locations::edit_location;
use shared::domain::limits;
use shared::domain::location::PaperSize;
use shared::domain::template::MailKind;
use shared::files::set_logo;
use web::input::Mode;
use web::{Errors, Json};

use super::{change_settings, location, owners_form, page, saved, saved_settings, store_settings};
use crate::form::save;
use crate::frame::words;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/settings", change_location, details)
        .edit("/dashboard/settings/brand", change_brand, brand)
        .edit("/dashboard/settings/reminders", change_settings, reminders)
        .edit("/dashboard/settings/numbering", change_location, numbering)
}

async fn saved_location(request: &DashboardRequest) -> shared::Result<Json> {
    Ok(paya::records::location::json(&location(request).await?, &request.urls))
}

async fn change_location(request: DashboardRequest) -> Answer {
    let (owner, mut errors) = (request.owner()?, Errors::default());
    let fields = LocationFields::within(
        &request.posted.without_echo(&saved_location(&request).await?),
        Mode::Update,
        &mut errors,
    );
    errors.finish()?;
    edit_location(&request.app, &owner, &|location| fields.write(location)).await?;
    saved(&request)
}

async fn details(request: DashboardRequest) -> Answer {
    let form = owners_form(&request, "/settings", saved_location(&request).await?);
    let fields = html! {
        (form.text("name", "Business name").required(true))
        div.row {
            (form.input("email", "email", "Email for notices to you").required(true))
            (form.input("email", "email_reply_to", "Email for customers' replies"))
        }
        div.row { (form.text("address1", "Address")) (form.text("address2", "Address, second line")) }
        div.row { (form.text("city", "City")) (form.text("state", "State")) (form.text("zip_code", "Postal code")) }
        div.row { (form.text("country", "Country").hint("Two letters, like US.")) (form.input("tel", "office_phone", "Phone")) (form.text("tax_number", "Tax number")) }
        div.row {
            (form.text("tz", "Time zone").required(true).hint("Like Europe/Berlin."))
            (form.language(None))
            (form.select("paper_size", "Paper", PaperSize::ALL.map(|it| (it.name(), words(it.name())))))
        }
        (form.check("attach_pdf", "Attach the PDF to invoices, reminders and receipts"))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn brand(request: DashboardRequest) -> Answer {
    let settings = saved_settings(&request).await?;
    let logo = settings.get("logo_url").and_then(Json::as_str).map(String::from);
    let form = owners_form(&request, "/settings/brand", settings);
    let fields = html! {
        (form.input("color", "brand_color", "Colour"))
        @if let Some(url) = logo { img.logo src=(url) alt="Your logo"; (form.check("remove_logo", "Remove the logo")) }
        (form.input("file", "logo", "Logo").hint(format!("PNG, JPEG, GIF or WebP, of at most {} KB.", limits::LOGO_BYTES >> 10)))
        (save())
    };
    let content = html! { div.halves { section.card { (form.around(fields)) } (super::mail::frame(&request, MailKind::Invoice)) } };
    page(&request, content).await
}

async fn change_brand(request: DashboardRequest) -> Answer {
    store_settings(&request).await?;
    let image = request.files.first().map(|file| file.bytes.clone());
    if image.is_some() || request.field("remove_logo") == "1" {
        set_logo(&request.app, &request.owner()?, image).await?;
    }
    saved(&request)
}

async fn reminders(request: DashboardRequest) -> Answer {
    let form = owners_form(&request, "/settings/reminders", saved_settings(&request).await?);
    let fields = html! {
        p.muted { "New invoices start with these. Nobody who has paid is reminded." }
        div.row {
            (form.text("default_notification_days_before_due_date", "Days before the due date").hint("0 is never."))
            (form.text("default_notification_days_after_due_date", "Days after the due date").hint("0 is never."))
        }
        (form.check("default_notification_on_due_date", "Remind on the due date"))
        (form.text("default_reminder_days", "More reminders").hint("In days from the due date: -14, 30 is two weeks before it and thirty days after."))
        (form.input("time", "reminder_time", "Time of day").hint(format!("In {}, for all invoices.", request.who.location.zone.name())))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn numbering(request: DashboardRequest) -> Answer {
    let form = owners_form(&request, "/settings/numbering", saved_location(&request).await?);
    let fields = html! {
        (form.text("invoice_number_format", "Invoice numbers").hint("Like INV-{year}-{seq:05}, which starts again each year. Left empty, invoices get no number."))
        (form.text("credit_note_number_format", "Credit note numbers"))
        (form.check("lock_issued", "Lock issued invoices").hint("Only a credit note or a void then changes their amounts."))
        (save())
    };
    page(&request, html! { section.card.sheet { (form.around(fields)) } }).await
}
