//! Puts a mail's headers, bodies and files into one message.

use std::io;

use mail_builder::MessageBuilder;
use mail_builder::headers::content_type::ContentType;
use mail_builder::headers::raw::Raw;
use mail_builder::mime::MimePart;
use shared::domain::email::Email;
use shared::ports::{Addressees, Attachment, Letter, Mail};

use crate::message::one_line;

/// Mail programs decode what follows this, and the builder lets it pass in text that is all ASCII.
const ENCODED_WORD: &str = "=?";
/// So that one piece of encoded text fits on a line, with its header's name.
const PIECE_BYTES: usize = 18;

pub fn assemble(mail: &Mail, letter: &Letter, attachments: &[Attachment]) -> io::Result<Vec<u8>> {
    let location = &letter.location;
    let wording = &mail.wording;
    let domain = mail.from.as_str().rsplit('@').next().unwrap_or_default();
    let sender_name = one_line(&location.name);
    let mut message = MessageBuilder::new();
    message = if sender_name.contains(ENCODED_WORD) {
        message.header("From", Raw::new(format!("{} <{}>", encoded_words(&sender_name), mail.from)))
    } else {
        message.from((sender_name, mail.from.to_string()))
    };
    message = if wording.subject.contains(ENCODED_WORD) {
        message.header("Subject", Raw::new(encoded_words(&wording.subject)))
    } else {
        message.subject(wording.subject.as_str())
    };
    message = match &letter.addressees {
        Some(Addressees { to, copies }) => {
            message.to(to.as_str()).cc(copies.iter().map(Email::as_str).collect::<Vec<_>>())
        }
        None => message.to(mail.to.as_str()),
    };
    message = message
        .reply_to(location.contact_email().as_str())
        .date(letter.at.as_second())
        .message_id(format!("{}@{domain}", mail.id))
        .header("Auto-Submitted", Raw::new("auto-generated"))
        .text_body(wording.text.as_str())
        .html_body(wording.html.as_str());
    if !attachments.is_empty() {
        message.attachments = Some(attachments.iter().map(file_part).collect());
    }
    // The buffer gets its full size at once, because growing by doubling would hold 20 MB of files
    // three times over. The factors allow for base64 and for quoted-printable.
    let file_bytes: usize = attachments.iter().map(|file| file.bytes.len()).sum();
    let text_bytes = wording.text.len() + wording.html.len();
    let mut bytes = Vec::with_capacity(file_bytes / 5 * 7 + text_bytes * 3 + 8_192);
    message.write_to(&mut bytes)?;
    Ok(bytes)
}

fn file_part(file: &Attachment) -> MimePart<'_> {
    let Attachment { name, bytes } = file;
    let guess = mime_guess::from_path(name).first_raw();
    // A message inside a message may not be base64, and nothing else is safe for unknown bytes.
    let media_type =
        guess.filter(|guess| !guess.starts_with("message/")).unwrap_or("application/octet-stream");
    // Text without a charset is read as ASCII.
    let is_utf8_text = media_type.starts_with("text/") && str::from_utf8(bytes).is_ok();
    let charset = if is_utf8_text { "; charset=utf-8" } else { "" };
    if name.contains(ENCODED_WORD) {
        return MimePart::raw(&bytes[..])
            .header("Content-Type", Raw::new(format!("{media_type}{charset}")))
            .header("Content-Disposition", Raw::new(encoded_disposition(name)));
    }
    let mut content_type = ContentType::new(media_type);
    if is_utf8_text {
        content_type = content_type.attribute("charset", "utf-8");
    }
    MimePart::new(content_type, &bytes[..]).attachment(name.as_str())
}

/// By RFC 2047. A reader decodes these words once, and so shows the text as it is.
fn encoded_words(text: &str) -> String {
    let words = escaped_pieces(text, '=').map(|piece| format!("=?utf-8?Q?{piece}?="));
    words.collect::<Vec<_>>().join(" ")
}

/// By RFC 2231.
fn encoded_disposition(file_name: &str) -> String {
    let mut disposition = String::from("attachment");
    for (number, piece) in escaped_pieces(file_name, '%').enumerate() {
        let charset = if number == 0 { "utf-8''" } else { "" };
        disposition += &format!("; filename*{number}*={charset}{piece}");
    }
    disposition
}

/// Short pieces of whole characters, in which all but letters and digits is in hex after `escape`.
fn escaped_pieces(mut text: &str, escape: char) -> impl Iterator<Item = String> {
    let escaped = move |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("{escape}{byte:02X}"),
    };
    std::iter::from_fn(move || {
        let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
        text = rest;
        (!piece.is_empty()).then(|| piece.bytes().map(escaped).collect())
    })
}
