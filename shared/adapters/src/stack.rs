//! A deployed stack, as the operator's commands see it.

use std::collections::HashMap;

use aws_config::SdkConfig;
use aws_sdk_sqs::types::QueueAttributeName;
use shared::{App, Error, Result};

use crate::{environment, fault};

pub struct Stack {
    aws: SdkConfig,
    name: String,
    pub status: String,
    outputs: HashMap<String, String>,
}

/// What SES says of the account.
pub struct SesAccount {
    pub in_sandbox: bool,
    pub can_send: bool,
    /// Whole mails a second.
    pub rate: Option<u32>,
}

impl Stack {
    pub async fn find(name: &str) -> Result<Self> {
        let aws = environment::aws().await;
        if aws.region().is_none() {
            return Err(Error::Fault(
                "no AWS region is set: set AWS_REGION, or choose a profile with AWS_PROFILE".into(),
            ));
        }
        let answer = aws_sdk_cloudformation::Client::new(&aws)
            .describe_stacks()
            .stack_name(name)
            .send()
            .await;
        let answer =
            answer.map_err(|error| fault(&format!("looking up the stack {name}"), &error))?;
        let stack = answer.stacks.unwrap_or_default().pop().ok_or_else(|| {
            Error::Fault(format!("there is no stack named {name} in this region"))
        })?;
        let outputs = stack
            .outputs
            .into_iter()
            .flatten()
            .filter_map(|output| output.output_key.zip(output.output_value))
            .collect();
        Ok(Self {
            aws,
            name: name.into(),
            status: stack.stack_status.map(|status| status.to_string()).unwrap_or_default(),
            outputs,
        })
    }

    pub fn output(&self, key: &str) -> Result<&str> {
        let missing = || {
            Error::Fault(format!(
                "the stack {} ({}) has no output {key}: it is not a finished duebook stack",
                self.name, self.status
            ))
        };
        self.outputs.get(key).map(String::as_str).ok_or_else(missing)
    }

    pub fn app(&self) -> Result<App> {
        let table = self.output("TableName")?.into();
        let bucket = self.output("BucketName")?.into();
        let secret = self.output("SecretId")?.into();
        let test_locations = self.output("TestLocations")? == "true";
        Ok(environment::app_on(&self.aws, table, bucket, Some(secret), test_locations))
    }

    pub async fn ses_account(&self) -> Result<SesAccount> {
        let account = aws_sdk_sesv2::Client::new(&self.aws).get_account().send().await;
        let account = account.map_err(|error| fault("GetAccount", &error))?;
        Ok(SesAccount {
            in_sandbox: !account.production_access_enabled,
            can_send: account.sending_enabled,
            rate: account.send_quota.map(|quota| quota.max_send_rate as u32),
        })
    }

    /// `None` if SES has no such address or domain.
    pub async fn is_verified(&self, identity: &str) -> Result<Option<bool>> {
        let client = aws_sdk_sesv2::Client::new(&self.aws);
        match client.get_email_identity().email_identity(identity).send().await {
            Ok(found) => Ok(Some(found.verified_for_sending_status)),
            Err(error)
                if error.as_service_error().is_some_and(|error| error.is_not_found_exception()) =>
            {
                Ok(None)
            }
            Err(error) => Err(fault("GetEmailIdentity", &error)),
        }
    }

    pub async fn dead_letters(&self) -> Result<u64> {
        let count = QueueAttributeName::ApproximateNumberOfMessages;
        let call = aws_sdk_sqs::Client::new(&self.aws)
            .get_queue_attributes()
            .queue_url(self.output("DeadLetterQueueUrl")?);
        let answer = call
            .attribute_names(count.clone())
            .send()
            .await
            .map_err(|error| fault("GetQueueAttributes", &error))?;
        let number = answer.attributes.and_then(|attributes| attributes.get(&count)?.parse().ok());
        number
            .ok_or_else(|| Error::Fault("SQS did not say how many messages the queue holds".into()))
    }
}
