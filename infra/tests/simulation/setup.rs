//! Two processes' worth of duebook on one table, one bucket and one fake Stripe, and two merchants.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use duebook_tests::fake_stripe;
use jiff::SignedDuration;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use serde_json::{Value, json};
use shared::accounts::locations::{NewMerchant, create_merchant};
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::money::Currency;
use shared::jobs::Worker;
use shared::ports::EgressPolicy;
use shared::secrets::Vault;
use shared::{App, Parts, Urls};
use web::{Host, Site};

use crate::http::{Caller, Request};
use crate::log::Log;
use crate::model::Message;
use crate::world::{Safeguard, Storage, World};

/// It appears in links and settings, and is never dialled.
pub const BASE_URL: &str = "http://127.0.0.1:9";

/// So that the model can tell which part a reminder is about.
const REMINDER_SUBJECT: &str = "{{due_date}} for {{remaining_balance}}";

/// Their days differ, and neither has daylight saving time, so the model can count in local time.
const MERCHANTS: [(&str, &str); 2] = [("west", "America/Phoenix"), ("east", "Asia/Tokyo")];

pub struct Installation {
    pub world: Arc<World>,
    pub storage: Arc<Storage>,
    pub processes: [Process; 2],
    pub merchants: Vec<Merchant>,
}

pub struct Process {
    pub router: Router,
    pub worker: Worker,
}

pub struct Merchant {
    pub name: &'static str,
    pub location: String,
    pub zone: TimeZone,
    pub email: String,
    pub webhook_url: String,
    pub locks_issued: bool,
    /// By the names under which the API answers them.
    pub keys: Value,
}

impl Installation {
    pub async fn new(seed: u64, without: Option<Safeguard>, log: Arc<Log>) -> Result<Self> {
        let world = Arc::new(World::new(seed, without, log));
        let storage = Arc::new(Storage::open(world.clone())?);
        let processes = [start_process(&world, &storage)?, start_process(&world, &storage)?];
        let mut installation = Self { world, storage, processes, merchants: Vec::new() };
        for (name, zone) in MERCHANTS {
            let mut merchant = installation.add_merchant(name, zone).await?;
            // Only now and then, since a lock leaves few edits to race.
            merchant.locks_issued = name == "east" && seed.is_multiple_of(3);
            installation.configure(&mut merchant).await?;
            installation.merchants.push(merchant);
        }
        // The secrets that were just stored are sealed with nonces that no seed fixes.
        installation.world.log.restart_digest();
        Ok(installation)
    }

    pub fn local_time(&self, merchant: usize) -> DateTime {
        self.merchants[merchant].zone.to_datetime(self.world.clock.now())
    }

    /// Moves the clock, and begins a round.
    pub fn pass(&self, time: SignedDuration, heading: &str) {
        let world = &self.world;
        world.clock.advance(time);
        if time.as_hours() >= 24 {
            world.stripe.books().forget_idempotency_keys();
        }
        world.witness.begin_round();
        world.log.line(format!("\n{heading} at {}", world.clock.now()));
    }

    /// Counts an operation, and logs it.
    pub fn note(&self, caller: Caller, name: &str, detail: impl std::fmt::Display) {
        self.world.log.count(name);
        self.world.log.line(format!("#{} {name} {detail}", caller.operation));
    }

    async fn add_merchant(&self, name: &'static str, zone: &str) -> Result<Merchant> {
        let email = format!("{name}@example.com");
        let new = NewMerchant {
            name: name.into(),
            email: Email::parse(&email)?,
            zone: Zone::named(zone).context("a zone")?,
            currency: Currency::USD,
            test: true,
            existing: Default::default(),
        };
        let made = create_merchant(&self.processes[0].worker.app, new).await?;
        Ok(Merchant {
            name,
            location: made.location.id.to_string(),
            zone: TimeZone::get(zone)?,
            email,
            webhook_url: format!("{BASE_URL}/{name}"),
            locks_issued: false,
            keys: json!({"user_id": made.owner.id, "user_api_key": made.key}),
        })
    }

    async fn configure(&self, merchant: &mut Merchant) -> Result<()> {
        let location = merchant.location.clone();
        let gateway = json!({
            "secret_key": fake_stripe::KEY,
            "webhook_secret": fake_stripe::WEBHOOK_SECRET,
            "accepts_ach": 1,
        });
        let numbering = json!({"invoice_number_format": "S-{seq}", "lock_issued": u8::from(merchant.locks_issued)});
        let terms = json!({
            "default_allow_partial_pay": 1,
            "reminder_before_subject": REMINDER_SUBJECT,
            "reminder_due_subject": REMINDER_SUBJECT,
            "reminder_after_subject": REMINDER_SUBJECT,
        });
        let webhook = json!({"url": merchant.webhook_url, "events": Message::webhook_events()});
        for request in [
            Request::put(format!("/v2/gateways/{location}"), json!({"gateway": gateway})),
            Request::put(format!("/v2/locations/{location}"), json!({"location": numbering})),
            Request::put(
                format!("/v2/quickinvoicesettings/{location}"),
                json!({"quickinvoicesetting": terms}),
            ),
            Request::post("/v2/webhooks", json!({"webhook": webhook})),
        ] {
            self.fetch(merchant, request).await?;
        }
        for door in ["quaderno", "simplify", "kvass"] {
            let request = Request::post("/v2/doorkeys", json!({"doorkey": {"door": door}}));
            merchant.keys[door] = self.fetch(merchant, request).await?["doorkey"].take();
        }
        Ok(())
    }
}

fn start_process(world: &Arc<World>, storage: &Arc<Storage>) -> Result<Process> {
    let urls = Urls::parse(BASE_URL).map_err(anyhow::Error::msg)?;
    let app = App::new(Parts {
        table: storage.clone(),
        files: storage.clone(),
        clock: world.clone(),
        entropy: world.clone(),
        vault: Vault::new(world.clone()),
        stripe: Arc::new(adapters::StripeApi::with_transport(BASE_URL.into(), world.clone())),
        reach: EgressPolicy::PublicAndLoopback,
        test_locations: true,
    });
    let site = Site { urls: Some(urls.clone()), host: Host::Server };
    let router = site.serve(duebook::all_routes().into_router(app.clone()));
    let worker = Worker {
        urls: urls.clone(),
        sender: Email::parse("billing@example.com")?,
        mail_gap: Duration::ZERO,
        mailer: world.clone(),
        renderer: Arc::new(render::MailRenderer),
        typesetter: Arc::new(pdf::Typst),
        alarm: world.clone(),
        courier: world.clone(),
        payloads: Arc::new(duebook_worker::V2Payloads { app: app.clone(), urls }),
        app,
    };
    Ok(Process { router, worker })
}
