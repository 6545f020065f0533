//! The colour and the logo.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::brand::Colour;
use shared::domain::limits;
use shared::domain::location::{Location, LocationPatch};
use shared::domain::template::MailKind;
use shared::files::set_logo;
use web::input::readers::COLOUR;
use web::{Json, input, object};

use super::{location, mail, page, saved, settings_form};
use crate::error::{Answer, FormErrors, Result};
use crate::form::{Form, save};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens.edit("/dashboard/settings/brand", change, show)
}

input! {
    struct BrandFields in "brand" {
        brand_color: Colour = COLOUR;
    }
}

pub fn values(location: &Location) -> Json {
    object! {
        "brand_color": location.brand.colour().to_string(),
        "logo": location.brand.logo.as_ref().map(|logo| logo.id.to_string()),
    }
}

pub fn controls(form: &Form<'_>, location: &Location) -> Markup {
    let request = form.request;
    let logo_hint =
        format!("A PNG, JPEG, GIF or WebP image of up to {} KB.", limits::LOGO_BYTES >> 10);
    let colour = form.input("color", "brand_color", request.spell("Brand color", "Brand colour"));
    html! {
        (form.input("file", "logo", "Logo").hint(logo_hint))
        @if let Some(url) = request.urls.logo(location) {
            img.logo src=(url) alt="Your logo";
            (form.check("remove_logo", "Remove the logo"))
        }
        (colour.hint("For the buttons and accents that your customers see."))
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let form = settings_form(&request, "/settings/brand", values(&location)).guarded();
    let fields = html! { (controls(&form, &location)) (save()) };
    let content = html! {
        div.beside-preview {
            section.card { (form.around(fields)) }
            (mail::frame(&request, MailKind::Invoice))
        }
    };
    page(&request, content).await
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Result<()> {
    let owner = request.owner()?;
    let current = values(&find_location(tx, request.location()).await?);
    let image = request.files.first().map(|file| file.bytes.clone());
    let changes_logo = image.is_some() || request.field("remove_logo") == "1";
    let mut conflicts = FormErrors::default();
    if changes_logo {
        request.check_unchanged("logo", &current, &mut conflicts);
    }
    let fields = conflicts.finish_with(request.read_changes(BrandFields::within, &current))?;

    let patch = LocationPatch { brand_colour: fields.brand_color, ..LocationPatch::default() };
    edit_location(tx, &owner, &patch).await?;
    if changes_logo {
        set_logo(tx, &owner, image).await?;
    }
    Ok(())
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    apply(tx, request).await?;
    saved(request)
}
