//! The operator's commands that write, as data. Whichever process holds the data carries one out:
//! the running server, or else the command itself.

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::json;
use shared::accounts::locations::{Merchant, NewMerchant, create_merchant};
use shared::accounts::sign_in::link_for_operator;
use shared::domain::calendar::add_days;
use shared::domain::ids::LocationId;
use shared::{App, Urls, operator};

use crate::sandbox::{DEVELOPER_ID, dashboard_link};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Order {
    AddMerchant { new: Box<NewMerchant>, as_json: bool },
    ResumeMail { location: LocationId },
    SignInLink { location: LocationId, user: Option<String> },
    Rebuild,
}

impl Order {
    /// Returns what to print.
    pub async fn carry_out(self, app: &App, urls: &Urls) -> Result<String> {
        match self {
            Self::AddMerchant { new, as_json: true } => {
                let merchant = create_merchant(app, *new).await?;
                Ok(format!("{:#}", serde_json::Value::from_iter(credentials(&merchant))))
            }
            Self::AddMerchant { new, as_json: false } => add_merchant(app, urls, *new).await,
            Self::ResumeMail { location } => {
                let was_paused = shared::mail::resume_mail(app, &location).await?;
                Ok(if was_paused {
                    "Resumed. Held mail goes within the hour.".into()
                } else {
                    "That merchant's mail is not paused.".into()
                })
            }
            Self::SignInLink { location, user } => {
                let link = link_for_operator(app, &location, user.as_deref()).await?;
                Ok(format!(
                    "This link signs in {user} once, until {expires:.0}. \
                     Give it only to someone who has shown that they are that user:\n\n  {url}",
                    user = printable(&link.user.username),
                    expires = link.expires,
                    url = urls.sign_in(&link.token)
                ))
            }
            Self::Rebuild => {
                let operator::Rebuilt { lists, records } = operator::rebuild(app).await?;
                Ok(format!("Rebuilt {lists} lists from {records} records."))
            }
        }
    }
}

async fn add_merchant(app: &App, urls: &Urls, new: NewMerchant) -> Result<String> {
    let merchant = create_merchant(app, new).await?;
    let link = dashboard_link(app, urls, &merchant, false).await?;
    let mut text = getting_started(app, &merchant, &[], urls, merchant.location.email.as_str());
    text += &format!("\n\nSign in to its dashboard, once and within a day:\n\n  {link}");
    if !merchant.location.test {
        text +=
            "\n\nIt takes cards once Stripe is connected, under Settings and then Payment methods.";
    }
    Ok(text)
}

fn credentials(merchant: &Merchant) -> [(&'static str, String); 6] {
    let Merchant { location, owner, key } = merchant;
    [
        ("location_id", location.id.to_string()),
        ("developer_id", location.pinned_developer.as_deref().unwrap_or(DEVELOPER_ID).to_owned()),
        ("user_id", owner.id.to_string()),
        ("user_api_key", key.clone()),
        ("cc_product_transaction_id", location.card_product.to_string()),
        ("ach_product_transaction_id", location.bank_product.to_string()),
    ]
}

/// A new merchant's keys, and a request that sends its first invoice to `payer`.
pub fn getting_started(
    app: &App,
    merchant: &Merchant,
    more_keys: &[(&'static str, String)],
    urls: &Urls,
    payer: &str,
) -> String {
    let location = &merchant.location;
    let credentials = credentials(merchant);
    let keys = credentials.iter().chain(more_keys);
    let keys: String = keys.map(|(name, value)| format!("  {name:<27}{value}\n")).collect();

    let body = json!({"quickinvoice": {
        "location_id": location.id,
        "title": "First invoice",
        "due_date": add_days(location.zone.day(app.now()), 14),
        "item_list": {"Design": 480, "Hosting": 45},
        "email": payer,
        "send_email": 1,
        "allow_partial_pay": 1,
    }});
    let quoted = |text: String| format!("'{}'", text.replace('\'', r"'\''"));
    let headers = credentials[1..4].iter().map(|(name, value)| {
        format!("-H {}", quoted(format!("{}: {value}", name.replace('_', "-"))))
    });
    format!(
        "\nCreated the merchant {name}. Keep its keys: they are shown only now.\n\n{keys}\n\
         Send its first invoice:\n\n  curl {url} {headers} -d {body}",
        name = location.name,
        url = urls.at("/v2/quickinvoices"),
        headers = headers.collect::<Vec<_>>().join(" "),
        body = quoted(body.to_string())
    )
}

/// A merchant chooses its own names, and they must not steer the operator's terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
