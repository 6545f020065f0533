//! The job that mails a customer a link to their portal, or an invitation to pay automatically.

use domain::ids::ContactId;
use domain::template::MailKind;
use jiff::Timestamp;

use super::letter::MailTopic;
use super::send::{cancel, send};
use crate::accounts::contacts::contact_of;
use crate::portal::{CustomerLink, LinkFor};
use crate::ports::About;
use crate::queue::Ending;
use crate::tasks::Job;
use crate::worker::Worker;
use crate::{Result, Tx};

/// The link is made only now, so that no job holds one. After a long outage nobody waits for it.
pub(crate) async fn send_customer_link(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    contact: &ContactId,
    kind: MailKind,
    asked: Timestamp,
) -> Result<Ending> {
    let app = &worker.app;
    let purpose = LinkFor::of_mail(kind);
    let is_wanted = app.now() < asked + purpose.lifetime(true);
    let contact = contact_of(app, &job.location, Some(contact)).await?;
    let Some(contact) = contact.filter(|contact| is_wanted && !contact.deleted) else {
        return cancel(tx, job).await;
    };
    let Some(to) = contact.details.email.clone() else { return cancel(tx, job).await };
    let link: Result<CustomerLink> = app
        .transact(|tx| Box::pin(async { Ok(purpose.issue(tx, &worker.urls, &contact, true)) }))
        .await;
    let about = Some(About::CustomerLink(link?.url));
    let topic = MailTopic::new(kind, app.location(&job.location).await?, None);
    send(tx, worker, job, to, MailTopic { about, contact: Some(contact), ..topic }).await
}
