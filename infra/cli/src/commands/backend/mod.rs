//! `duebook backend`: what the real function binaries need around them, on loopback, so that
//! `cargo lambda watch` can serve them with no AWS account.

mod services;
mod triggers;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use axum::Router;
use clap::Args;
use shared::Urls;
use shared::accounts::locations::create_merchant;

use self::services::Services;
use super::merchant::print_getting_started;
use super::serve::address;
use super::stop_signal;
use super::target::app_on;
use crate::embedded::{ACCESS_KEY, BUCKET, REGION, TABLE};
use crate::folder::{Folder, write_durably};
use crate::sandbox::{Mailbox, SENDER, mail_router, sample_merchant};
use crate::server::listen;
use crate::storage::{Embedded, Storage};

#[derive(Args)]
pub struct Backend {
    /// The folder that holds the data and its secret
    #[arg(long, value_name = "DIR", default_value = "duebook-data")]
    data: PathBuf,
    /// Where the services listen
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8081", value_parser = address)]
    listen: SocketAddr,
    /// Where `cargo lambda watch` listens
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:9000", value_parser = address)]
    functions: SocketAddr,
}

impl Backend {
    pub async fn run(self) -> Result<()> {
        ensure!(
            self.listen.ip().is_loopback() && self.functions.ip().is_loopback(),
            "--listen and --functions must be on loopback"
        );
        let folder = Folder::open(&self.data)?;
        let stop = stop_signal()?;
        folder.require_sandbox()?;
        let listener = listen(self.listen).await?;
        let urls = |address: SocketAddr| {
            Urls::parse(&format!("http://{address}")).map_err(anyhow::Error::msg)
        };
        let own = urls(listener.local_addr()?)?;
        let functions = urls(self.functions)?;
        let storage = Storage::open(&folder, &own.at(""), None, None).await?;
        let Embedded { dynamo, s3 } =
            storage.embedded.clone().context("the embedded services did not open")?;
        let mailbox = Arc::new(Mailbox::open(&folder)?);

        // The embedded DynamoDB checks no signature, so the secret is in its address instead.
        let secret_path = format!("/{}", folder.secret_for("backend"));
        let variables = folder.join("watch.env");
        write_durably(&variables, environment(&own, &secret_path, &functions, &folder).as_bytes())?;
        let services = Services {
            dynamo,
            mailbox: mailbox.clone(),
            vault_key: folder.vault_key().0,
            worker: triggers::start(&functions)?,
        };
        let router = Router::new()
            .nest_service(&secret_path, services.router())
            .merge(s3.router())
            .merge(mail_router(mailbox, own.clone()));

        println!("The services are listening on {}. In another terminal, run:\n", own.at(""));
        println!(
            "  cargo lambda watch -A {} -P {} --env-file {}",
            self.functions.ip(),
            self.functions.port(),
            variables.display()
        );
        let app = app_on(&folder, storage)?;
        let merchant = create_merchant(&app, sample_merchant("Example Studio".into())?).await?;
        print_getting_started(&app, &merchant, &[], &functions, "customer@example.com");
        println!("\n  Inbox  {}\n", own.at("/sandbox/inbox"));
        Ok(axum::serve(listener, router).with_graceful_shutdown(stop).await?)
    }
}

/// What `template.yaml` gives the functions on AWS. Every endpoint is named, so none is AWS's.
fn environment(own: &Urls, secret_path: &str, functions: &Urls, folder: &Folder) -> String {
    let arn = |service: &str, name: &str| format!("arn:aws:{service}:{REGION}:000000000000:{name}");
    let variables = [
        ("AWS_ACCESS_KEY_ID", ACCESS_KEY.into()),
        ("AWS_SECRET_ACCESS_KEY", folder.secret_for("s3")),
        ("AWS_SESSION_TOKEN", String::new()),
        ("AWS_REGION", REGION.into()),
        ("AWS_EC2_METADATA_DISABLED", "true".into()),
        ("AWS_ENDPOINT_URL", own.at(secret_path)),
        ("AWS_ENDPOINT_URL_S3", own.at("")),
        ("AWS_LAMBDA_HTTP_IGNORE_STAGE_IN_PATH", "true".into()),
        ("DUEBOOK_BASE_URL", functions.at("")),
        (
            "DUEBOOK_STRIPE_URL",
            adapters::environment::optional("DUEBOOK_STRIPE_URL").unwrap_or_default(),
        ),
        ("DUEBOOK_STACK", "watch".into()),
        ("DUEBOOK_TABLE", TABLE.into()),
        ("DUEBOOK_BUCKET", BUCKET.into()),
        ("DUEBOOK_SECRET", "duebook".into()),
        ("DUEBOOK_SENDER", SENDER.into()),
        ("DUEBOOK_MAIL_RATE", "100".into()),
        ("DUEBOOK_TEST_LOCATIONS", "true".into()),
        ("DUEBOOK_SCHEDULE_GROUP", "duebook".into()),
        ("DUEBOOK_WORKER_ARN", arn("lambda", "function:worker")),
        ("DUEBOOK_SCHEDULER_ROLE_ARN", arn("iam", "role/scheduler")),
    ];
    variables.map(|(name, value)| format!("{name}={value}\n")).concat()
}
