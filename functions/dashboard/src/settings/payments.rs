//! How the business is paid: online, by transfer, and by its own instructions.

use maud::{Markup, html};
use shared::Tx;
use shared::accounts::locations::{edit_location, find_location};
use shared::domain::location::{Location, LocationPatch};
use web::input::readers::{Flag, Text};
use web::{Json, input, object};

use super::{bank_accounts, location, page, saved, settings_form, stripe};
use crate::error::{Answer, Result};
use crate::form::{Form, save};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/payments";

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/settings/payments", change, show)
        .act("/dashboard/settings/payments/stripe", stripe::connect, show)
        .act("/dashboard/settings/payments/disconnect", stripe::disconnect, show)
        .act("/dashboard/settings/payments/bank", bank_accounts::add, show)
        .act("/dashboard/settings/payments/bank/{id}", bank_accounts::change, show)
        .act("/dashboard/settings/payments/bank/{id}/delete", bank_accounts::delete, show)
        .act_in_steps("/dashboard/settings/payments/refresh", bank_accounts::refresh, show)
}

input! {
    struct TermsFields in "terms" {
        payment_instructions: String = Text(0, 1_000);
        default_allow_partial_pay: bool = Flag;
    }
}

pub fn values(location: &Location) -> Json {
    object! {
        "payment_instructions": &location.payment_instructions,
        "default_allow_partial_pay": location.default_allow_partial,
    }
}

pub fn controls(form: &Form<'_>) -> Markup {
    let hint = form.request.spell(
        "Such as where to send a check. Customers see them on the invoice.",
        "Such as where to send a cheque. Customers see them on the invoice.",
    );
    html! {
        h2 { "Other ways to pay" }
        (form.area("payment_instructions", "Payment instructions", 4).hint(hint))
        (form.check("default_allow_partial_pay", "Allow partial payments on new invoices"))
    }
}

async fn show(request: DashboardRequest) -> Answer {
    let location = location(&request).await?;
    let online = stripe::card(&request, &location, PATH).await?;
    let transfers = bank_accounts::card(&request, &location, PATH).await?;
    let form = settings_form(&request, PATH, values(&location)).guarded();
    let content = html! {
        (online)
        (transfers)
        section.card { (form.around(html! { (controls(&form)) (save()) })) }
    };
    page(&request, content).await
}

pub async fn apply(tx: &mut Tx, request: &DashboardRequest) -> Result<()> {
    let owner = request.owner()?;
    let location = find_location(tx, request.location()).await?;
    let fields = request.read_changes(TermsFields::within, &values(&location))?;
    let patch = LocationPatch {
        payment_instructions: fields.payment_instructions,
        default_allow_partial: fields.default_allow_partial_pay,
        ..LocationPatch::default()
    };
    edit_location(tx, &owner, &patch).await?;
    Ok(())
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    apply(tx, request).await?;
    saved(request)
}
