//! Mail through SES.

use async_trait::async_trait;
use aws_config::SdkConfig;
use aws_config::retry::RetryConfig;
use aws_sdk_sesv2::error::BuildError;
use aws_sdk_sesv2::operation::send_email::SendEmailError;
use aws_sdk_sesv2::operation::send_email::builders::SendEmailFluentBuilder;
use aws_sdk_sesv2::types::{Destination, EmailContent, MessageTag, RawMessage};
use aws_sdk_sesv2::{Client, config};
use shared::ports::{Mail, MailError, Mailer};

use crate::describe;

pub struct Ses {
    client: Client,
    configuration_set: Option<String>,
}

impl Ses {
    pub fn new(aws: &SdkConfig, configuration_set: Option<String>) -> Self {
        // SendEmail has no idempotency token, so a retry by the SDK could send a mail twice.
        let config = config::Builder::from(aws).retry_config(RetryConfig::disabled()).build();
        Self { client: Client::from_conf(config), configuration_set }
    }

    fn request(&self, mail: &Mail, message: Vec<u8>) -> Result<SendEmailFluentBuilder, BuildError> {
        let tag = |name: &str, value: String| MessageTag::builder().name(name).value(value).build();
        Ok((self.client.send_email())
            .destination(Destination::builder().to_addresses(mail.to.as_str()).build())
            .set_configuration_set_name(self.configuration_set.clone())
            .email_tags(tag(Mail::LOCATION_TAG, mail.location.to_string())?)
            .email_tags(tag(Mail::ID_TAG, mail.id.to_string())?)
            .email_tags(tag(Mail::KIND_TAG, mail.kind.name().into())?)
            .content(
                EmailContent::builder()
                    .raw(RawMessage::builder().data(message.into()).build()?)
                    .build(),
            ))
    }
}

#[async_trait]
impl Mailer for Ses {
    async fn send(&self, mail: &Mail, message: Vec<u8>) -> Result<String, MailError> {
        use SendEmailError::*;
        let request =
            self.request(mail, message).map_err(|error| MailError::Rejected(error.to_string()))?;
        match request.send().await {
            Ok(sent) => Ok(sent.message_id.unwrap_or_default()),
            Err(error) => Err(match error.as_service_error() {
                Some(TooManyRequestsException(_) | LimitExceededException(_)) => {
                    MailError::Throttled(describe(&error))
                }
                Some(MessageRejected(_) | BadRequestException(_)) => {
                    MailError::Rejected(describe(&error))
                }
                _ => MailError::Failed(describe(&error)),
            }),
        }
    }
}
