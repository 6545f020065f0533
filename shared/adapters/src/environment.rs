//! Builds the ports on AWS from named settings: a function's environment, or a stack's outputs.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use aws_config::SdkConfig;
use aws_config::timeout::TimeoutConfig;
use futures_util::future::BoxFuture;
use shared::domain::email::Email;
use shared::ports::{EgressPolicy, SystemClock, SystemEntropy};
use shared::secrets::Vault;
use shared::{App, Error, Parts, Result};

use crate::{DynamoTable, S3Files, Scheduler, Ses, StackSecret, StripeApi};

pub fn optional(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

pub fn required(name: &str) -> Result<String> {
    optional(name).ok_or_else(|| Error::Fault(format!("{name} is not set")))
}

/// The SDK's own defaults would wait for ever, and API Gateway waits 29 seconds.
///
/// Boxed, so that the SDK's loader is compiled once here, and not in every function that awaits it.
pub fn aws() -> BoxFuture<'static, SdkConfig> {
    let limit = TimeoutConfig::builder().operation_timeout(Duration::from_secs(25)).build();
    Box::pin(aws_config::from_env().timeout_config(limit).load())
}

pub fn table(aws: &SdkConfig, name: String) -> DynamoTable {
    let quick = TimeoutConfig::builder().operation_attempt_timeout(Duration::from_secs(4)).build();
    let config = aws_sdk_dynamodb::config::Builder::from(aws).timeout_config(quick);
    DynamoTable::new(aws_sdk_dynamodb::Client::from_conf(config.build()), name)
}

pub fn bucket(aws: &SdkConfig, name: String) -> S3Files {
    let aws = aws.clone();
    // An emulator has no host name for each bucket.
    let emulated = aws.endpoint_url().is_some() || optional("AWS_ENDPOINT_URL_S3").is_some();
    let config = move || aws_sdk_s3::config::Builder::from(&aws).force_path_style(emulated);
    S3Files::new(move || aws_sdk_s3::Client::from_conf(config().build()), name)
}

/// `DUEBOOK_STRIPE_URL` names a stand-in, for tests.
pub fn stripe() -> Arc<StripeApi> {
    Arc::new(StripeApi::new(
        optional("DUEBOOK_STRIPE_URL").unwrap_or("https://api.stripe.com".into()),
    ))
}

pub fn app_on(
    aws: &SdkConfig,
    table_name: String,
    bucket_name: String,
    secret: Option<String>,
    test_locations: bool,
) -> App {
    App::new(Parts {
        table: Arc::new(table(aws, table_name)),
        files: Arc::new(bucket(aws, bucket_name)),
        clock: Arc::new(SystemClock),
        entropy: Arc::new(SystemEntropy),
        vault: Vault::new(Arc::new(StackSecret { aws: aws.clone(), id: secret })),
        stripe: stripe(),
        reach: EgressPolicy::Public,
        test_locations,
    })
}

pub fn app(aws: &SdkConfig) -> Result<App> {
    Ok(app_on(
        aws,
        required("DUEBOOK_TABLE")?,
        required("DUEBOOK_BUCKET")?,
        optional("DUEBOOK_SECRET"),
        optional("DUEBOOK_TEST_LOCATIONS").as_deref() == Some("true"),
    ))
}

/// All that an HTTP function does before it serves.
pub async fn start_function() -> Result<App> {
    crate::logs::start_json();
    app(&aws().await)
}

pub fn sender() -> Result<Email> {
    Email::parse(&required("DUEBOOK_SENDER")?)
        .map_err(|error| Error::fault("DUEBOOK_SENDER", error))
}

/// By default for one mail a second, which is what SES allows a new account.
pub fn mail_gap() -> Result<Duration> {
    let rate = optional("DUEBOOK_MAIL_RATE").map_or(Ok(NonZero::<u32>::MIN), |rate| rate.parse());
    Ok(shared::jobs::mail_gap(rate.map_err(|error| Error::fault("DUEBOOK_MAIL_RATE", error))?))
}

pub fn mailer(aws: &SdkConfig) -> Ses {
    Ses::new(aws, optional("DUEBOOK_CONFIGURATION_SET"))
}

pub fn alarm_clock(aws: &SdkConfig) -> Result<Scheduler> {
    Ok(Scheduler::new(
        aws,
        required("DUEBOOK_SCHEDULE_GROUP")?,
        required("DUEBOOK_WORKER_ARN")?,
        required("DUEBOOK_SCHEDULER_ROLE_ARN")?,
        optional("DUEBOOK_DEAD_LETTER_ARN"),
    ))
}
