//! Two processes' worth of duebook on one table, one bucket and one fake Stripe.

use std::cell::RefCell;
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result};
use async_trait::async_trait;
use duebook::embedded::{EmbeddedDynamo, EmbeddedS3};
use duebook_tests::fake_stripe::{self, FakeStripe};
use jiff::{SignedDuration, Timestamp};
use shared::access::{Staff, authenticate};
use shared::accounts::locations::{NewMerchant, create_merchant, edit_location};
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::ids::{Id, InvoiceId, LocationId};
use shared::domain::money::Currency;
use shared::domain::numbering::NumberFormat;
use shared::hooks::Reach;
use shared::jobs::Worker;
use shared::payments::stripe::{StripeSettings, connect_stripe};
use shared::ports::{AlarmClock, Clock, Key, KeySource, Mail, MailError, Mailer};
use shared::secrets::Vault;
use shared::store::Store;
use shared::{App, Parts, Urls};

use crate::faults::{Dice, Guard, Tapped};
use crate::model::Model;

/// The clock, the alarm clock, the key and the mail service.
#[derive(Default)]
pub struct Surroundings {
    seconds: AtomicI64,
    reminded: Mutex<Vec<InvoiceId>>,
}

impl Surroundings {
    pub fn pass(&self, minutes: usize) {
        self.seconds.fetch_add(minutes as i64 * 60, Ordering::Relaxed);
    }

    pub fn take_reminders(&self) -> Vec<InvoiceId> {
        std::mem::take(&mut self.reminded.lock().expect("no panic"))
    }
}

impl Clock for Surroundings {
    fn now(&self) -> Timestamp {
        Timestamp::constant(1_935_403_200, 0)
            + SignedDuration::from_secs(self.seconds.load(Ordering::Relaxed))
    }
}

/// Every wake-up is lost. Only drains at random moments stand in for the sweep.
#[async_trait]
impl AlarmClock for Surroundings {
    async fn book(&self, _: Timestamp) -> shared::Result<()> {
        Ok(())
    }
}

#[async_trait]
impl KeySource for Surroundings {
    async fn secret(&self) -> shared::Result<String> {
        Ok("the simulation's".into())
    }
}

#[async_trait]
impl Mailer for Surroundings {
    async fn send(&self, mail: &Mail, _: Vec<u8>) -> Result<String, MailError> {
        self.reminded
            .lock()
            .expect("no panic")
            .extend(mail.invoice.clone().filter(|_| mail.kind.is_reminder()));
        Ok(mail.id.to_string())
    }
}

pub struct Rig {
    pub dice: Arc<Dice>,
    pub world: Arc<Surroundings>,
    pub stripe: FakeStripe,
    pub workers: [Worker; 2],
    pub staff: Staff,
    /// New jobs with their due times, as the table's stream would bring them.
    pub stream: Arc<Mutex<Vec<(Key, i64)>>>,
    pub model: RefCell<Model>,
    _objects: tempfile::TempDir,
}

impl Rig {
    pub async fn build(seed: u64, without: Option<Guard>) -> Result<Self> {
        let (dice, world, stream) = (
            Arc::new(Dice::new(seed)),
            Arc::new(Surroundings::default()),
            Arc::<Mutex<_>>::default(),
        );
        let (stripe, objects) = (FakeStripe::start().await, tempfile::tempdir()?);
        let dynamo = EmbeddedDynamo::open(":memory:".as_ref(), Some(dice.clone().for_store()))?;
        let s3 = EmbeddedS3::open(objects.path().into(), "simulation".into())?;
        let urls = Urls::parse("http://127.0.0.1:9").map_err(anyhow::Error::msg)?;
        let (email, reach) = (Email::parse("merchant@example.com")?, Reach::PublicAndLoopback);
        let process = async || {
            let app = App::new(Parts {
                store: Store::new(Arc::new(Tapped {
                    table: dynamo.table().await?,
                    without,
                    stream: stream.clone(),
                })),
                files: Arc::new(s3.files(&urls.at(""))),
                clock: world.clone(),
                vault: Vault::new(world.clone()),
                stripe: Arc::new(adapters::StripeApi::new(stripe.url.clone())),
                reach,
                test_locations: true,
            });
            anyhow::Ok(Worker {
                urls: urls.clone(),
                sender: email.clone(),
                mail_gap: Duration::ZERO,
                mailer: world.clone(),
                renderer: Arc::new(render::MailRenderer),
                typesetter: Arc::new(pdf::Typst),
                alarm: world.clone(),
                courier: Arc::new(adapters::HttpCourier::new(reach)),
                payloads: Arc::new(duebook_worker::V2Payloads {
                    app: app.clone(),
                    urls: urls.clone(),
                }),
                app,
            })
        };
        let workers = [process().await?, process().await?];
        let (app, zone) = (&workers[0].app, Zone::named("America/New_York").context("a zone")?);
        let new = NewMerchant {
            name: "Simulated".into(),
            email,
            zone,
            currency: Currency::USD,
            test: true,
            existing: Default::default(),
        };
        let merchant = create_merchant(app, new).await?;
        let sign_in = || authenticate(app, merchant.owner.id.as_str(), &merchant.key, "simulation");
        let (secret_key, webhook_secret) =
            (Some(fake_stripe::KEY.into()), Some(fake_stripe::WEBHOOK_SECRET.into()));
        let owner = sign_in().await?.permit()?;
        connect_stripe(
            app,
            &owner,
            &StripeSettings { secret_key, webhook_secret, active: None, takes_bank: Some(true) },
        )
        .await?;
        edit_location(app, &owner, &|it| it.numbering.invoices = NumberFormat::parse("S-{seq}"))
            .await?;
        let (staff, for_stripe) = (sign_in().await?.permit()?, dice.clone());
        stripe.books().saboteur = Some(Box::new(move |_| for_stripe.for_stripe()));
        dice.faults_on.store(true, Ordering::Relaxed);
        Ok(Self {
            dice,
            world,
            stripe,
            workers,
            staff,
            stream,
            model: RefCell::default(),
            _objects: objects,
        })
    }

    /// Either process.
    pub fn worker(&self) -> &Worker {
        &self.workers[self.dice.below(2)]
    }

    pub fn location(&self) -> &LocationId {
        &self.staff.location.id
    }
}
