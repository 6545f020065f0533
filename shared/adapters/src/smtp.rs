//! Mail through an SMTP server.

use std::time::Duration;

use async_trait::async_trait;
use lettre::address::Envelope;
use lettre::{AsyncSmtpTransport, AsyncTransport, Tokio1Executor};
use shared::ports::{Mail, MailError, Mailer};
use shared::{Error, Result};

/// For a whole message, and well inside a job's lease.
const TIMEOUT: Duration = Duration::from_secs(120);

pub struct Smtp(AsyncSmtpTransport<Tokio1Executor>);

impl Smtp {
    /// `smtps://user:password@host`, or `smtp://…?tls=required` for STARTTLS. The URL holds a
    /// password, so no message repeats it.
    pub fn new(url: &str) -> Result<Self> {
        let builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(url);
        let form = "the SMTP URL must look like smtps://user:password@host or smtp://host:587?tls=required";
        Ok(Self(builder.map_err(|_| Error::Fault(form.into()))?.build()))
    }
}

#[async_trait]
impl Mailer for Smtp {
    async fn send(&self, mail: &Mail, message: Vec<u8>) -> Result<String, MailError> {
        let rejected = |error: &dyn std::error::Error| MailError::Rejected(error.to_string());
        let address =
            |text: &str| text.parse::<lettre::Address>().map_err(|error| rejected(&error));
        let from = address(mail.from.as_str())?;
        let to = address(mail.to.as_str())?;
        let envelope = Envelope::new(Some(from), vec![to]).map_err(|error| rejected(&error))?;
        match tokio::time::timeout(TIMEOUT, self.0.send_raw(&envelope, &message)).await {
            Ok(Ok(answer)) => Ok(answer.first_line().unwrap_or_default().to_owned()),
            // Codes from 550 are about this message. Lower ones, such as a wrong password, are
            // about the set-up, which the operator can fix while the job is retried.
            Ok(Err(error)) if error.status().is_some_and(|code| u16::from(code) >= 550) => {
                Err(rejected(&error))
            }
            Ok(Err(error)) => Err(MailError::Failed(error.to_string())),
            Err(_) => Err(MailError::Failed("the SMTP server did not answer in time".into())),
        }
    }
}
