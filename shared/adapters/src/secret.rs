//! The stack's secret, from Secrets Manager.

use async_trait::async_trait;
use aws_config::SdkConfig;
use aws_sdk_secretsmanager::Client;
use shared::ports::KeySource;
use shared::{Error, Result};

use crate::fault;

pub struct StackSecret {
    pub aws: SdkConfig,
    /// A function that reads no secret is not told where it is.
    pub id: Option<String>,
}

#[async_trait]
impl KeySource for StackSecret {
    async fn secret(&self) -> Result<String> {
        let id =
            self.id.as_ref().ok_or_else(|| Error::Fault("DUEBOOK_SECRET is not set".into()))?;
        let answer = Client::new(&self.aws).get_secret_value().secret_id(id).send().await;
        let secret = answer.map_err(|error| fault("GetSecretValue", &error))?.secret_string;
        secret.ok_or_else(|| Error::Fault("the stack's secret holds no text".into()))
    }
}
