//! `duebook merchant`.

use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::{Args, Subcommand};
use serde_json::json;
use shared::accounts::locations::{Existing, Merchant, NewMerchant, create_merchant};
use shared::domain::calendar::{Zone, add_days};
use shared::domain::email::Email;
use shared::domain::ids::{LocationId, ProductId, UserId};
use shared::domain::money::Currency;
use shared::{App, Urls};
use web::Json;
use web::input::Reader;
use web::input::readers::{API_KEY, CURRENCY, EmailAddress, Text, ZONE, id};

use crate::commands::target::{OpenTarget, Target};
use crate::sandbox::{DEVELOPER_ID, dashboard_link};

#[derive(Subcommand)]
pub enum Command {
    /// Create a merchant and print its keys. On a data folder, stop the server first
    Add(Box<Add>),
    /// Let a merchant send mail again after bounces or complaints paused it
    Resume {
        #[arg(value_parser = read(id::<LocationId>()))]
        location_id: LocationId,
        #[command(flatten)]
        target: Target,
    },
}

const MOVING: &str = "Moving from Paya";

#[derive(Args)]
pub struct Add {
    /// Shown on the pay page, and as the sender of mail
    #[arg(long, value_parser = read(Text(1, 64)))]
    name: String,
    /// Where the merchant's notices and payers' replies go
    #[arg(long, value_name = "ADDRESS", value_parser = read(EmailAddress(128)))]
    email: Email,
    #[arg(long, value_name = "ZONE", default_value = "America/New_York", value_parser = read(ZONE))]
    timezone: Zone,
    #[arg(long, value_name = "CODE", default_value = "USD", value_parser = read(CURRENCY))]
    currency: Currency,
    /// Make it a test location, which is paid with test cards. This can never be changed
    #[arg(long)]
    test: bool,
    /// Print the ids and the key as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
    /// The location id that the merchant's software already has
    #[arg(long, value_name = "ID", value_parser = read(id::<LocationId>()), help_heading = MOVING)]
    location_id: Option<LocationId>,
    /// Its user id
    #[arg(long, value_name = "ID", value_parser = read(id::<UserId>()), help_heading = MOVING)]
    user_id: Option<UserId>,
    /// That user's key. The variable keeps it out of the shell's history
    #[arg(long, value_name = "KEY", env = "DUEBOOK_USER_API_KEY", hide_env_values = true, help_heading = MOVING)]
    user_api_key: Option<String>,
    /// Its card product id
    #[arg(long, value_name = "ID", value_parser = read(id::<ProductId>()), help_heading = MOVING)]
    cc_product_id: Option<ProductId>,
    /// Its ACH product id
    #[arg(long, value_name = "ID", value_parser = read(id::<ProductId>()), help_heading = MOVING)]
    ach_product_id: Option<ProductId>,
    /// Accept only this developer id [default: any]
    #[arg(long, value_name = "ID", value_parser = read(Text(1, 64)), help_heading = MOVING)]
    developer_id: Option<String>,
}

/// A flag is checked by the reader of the API's field.
fn read<R: Reader + Send + Sync>(reader: R) -> impl Fn(&str) -> Result<R::Value, String> + Clone {
    let reader = Arc::new(reader);
    move |text| reader.read(&Json::text(text)).map_err(|problem| format!("it {problem}"))
}

impl Command {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Add(add) => add.run().await,
            Self::Resume { location_id, target } => {
                let target = target.open().await?;
                let was_paused = shared::mail::resume_mail(&target.app, &location_id).await?;
                if was_paused {
                    println!("Resumed. Held mail goes within the hour.");
                } else {
                    println!("That merchant's mail is not paused.");
                }
                Ok(())
            }
        }
    }
}

impl Add {
    async fn run(self) -> Result<()> {
        // Checked here and not by the parser, whose message would repeat the key.
        let key = self.user_api_key.as_deref().map(read(API_KEY)).transpose();
        let key = key.map_err(|problem| anyhow::anyhow!("--user-api-key is refused: {problem}"))?;
        let card_product = self.cc_product_id;
        let bank_product = self.ach_product_id;
        ensure!(
            card_product.is_none() || card_product != bank_product,
            "--cc-product-id and --ach-product-id must differ"
        );
        let existing = Existing {
            location: self.location_id,
            user: self.user_id,
            key,
            card_product,
            bank_product,
            developer: self.developer_id,
        };
        let new = NewMerchant {
            name: self.name,
            email: self.email,
            zone: self.timezone,
            currency: self.currency,
            test: self.test,
            existing,
        };

        let OpenTarget { app, urls, folder: _lock } = self.target.open().await?;
        let merchant = create_merchant(&app, new).await?;
        if self.json {
            println!("{:#}", serde_json::Value::from_iter(credentials(&merchant)));
            return Ok(());
        }
        print_getting_started(&app, &merchant, &[], &urls, merchant.location.email.as_str());
        let link = dashboard_link(&app, &urls, &merchant, false).await?;
        println!("\nSign in to its dashboard, once and within a day:\n\n  {link}");
        if !self.test {
            println!(
                "\nIt takes cards once Stripe is connected, under Settings and then Payments."
            );
        }
        Ok(())
    }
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

/// Prints a new merchant's keys, and a request that sends its first invoice to `payer`.
pub fn print_getting_started(
    app: &App,
    merchant: &Merchant,
    more_keys: &[(&'static str, String)],
    urls: &Urls,
    payer: &str,
) {
    let location = &merchant.location;
    let credentials = credentials(merchant);
    println!("\nCreated the merchant {}. Keep its keys: they are shown only now.\n", location.name);
    for (name, value) in credentials.iter().chain(more_keys) {
        println!("  {name:<27}{value}");
    }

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
    println!("\nSend its first invoice:\n");
    println!(
        "  curl {} {} -d {}",
        urls.at("/v2/quickinvoices"),
        headers.collect::<Vec<_>>().join(" "),
        quoted(body.to_string())
    );
}
