//! Puts a mail's headers, bodies and files into one message.

use std::io;

use mail_builder::MessageBuilder;
use mail_builder::headers::raw::Raw;
use shared::ports::{Attachment, Letter, Mail};

use crate::message::one_line;

pub fn assemble(mail: &Mail, letter: &Letter, attachments: &[Attachment]) -> io::Result<Vec<u8>> {
    let location = &letter.location;
    let wording = &mail.wording;
    let domain = mail.from.as_str().rsplit('@').next().unwrap_or_default();
    let mut message = MessageBuilder::new()
        .from((one_line(&location.name), mail.from.to_string()))
        .to(mail.to.as_str())
        .reply_to(location.contact_email().as_str())
        .subject(wording.subject.as_str())
        .date(letter.at.as_second())
        .message_id(format!("{}@{domain}", mail.id))
        .header("Auto-Submitted", Raw::new("auto-generated"))
        .text_body(wording.text.as_str())
        .html_body(wording.html.as_str());
    for Attachment { name, bytes } in attachments {
        let guess = mime_guess::from_path(name).first_raw();
        // A message inside a message may not be base64, and nothing else is safe for unknown bytes.
        let media_type = guess
            .filter(|guess| !guess.starts_with("message/"))
            .unwrap_or("application/octet-stream");
        message = message.attachment(media_type, name.as_str(), &bytes[..]);
    }
    // The buffer gets its full size at once, because growing by doubling would hold 20 MB of files
    // three times over. The factors allow for base64 and for quoted-printable.
    let file_bytes: usize = attachments.iter().map(|file| file.bytes.len()).sum();
    let text_bytes = wording.text.len() + wording.html.len();
    let mut bytes = Vec::with_capacity(file_bytes / 5 * 7 + text_bytes * 3 + 8_192);
    message.write_to(&mut bytes)?;
    Ok(bytes)
}
