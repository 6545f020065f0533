//! Mail in HTML and plain text, the words of a PDF, the e-invoice, and the figures that they and
//! the pages all show.

pub mod account;
mod autopay;
mod card;
pub mod figures;
mod html;
pub mod labelled;
mod message;
mod mime;
pub mod paper;
pub mod quote;
pub mod schedule;
pub mod status;
mod text;
pub mod transfer;
mod typed;
pub mod ubl;

use shared::ports::{Attachment, Letter, Mail, Renderer, Wording};
use shared::{Error, Result};

pub struct MailRenderer;

impl Renderer for MailRenderer {
    fn word(&self, letter: &Letter) -> Result<Wording> {
        let message =
            message::fill(letter).map_err(|error| Error::fault("a mail template", error))?;
        let card = card::Card::of(letter)?;
        Ok(Wording {
            text: text::body(letter, &message, &card)?,
            html: html::body(letter, &message, &card).into_string(),
            subject: message.subject,
        })
    }

    fn assemble(
        &self,
        mail: &Mail,
        letter: &Letter,
        attachments: Vec<Attachment>,
    ) -> Result<Vec<u8>> {
        mime::assemble(mail, letter, &attachments)
            .map_err(|error| Error::fault("writing a mail", error))
    }
}
