//! Readers of free text, email addresses and phone numbers.

use serde_json::{Value, json};
use shared::domain::email::Email;
use shared::domain::limits;

use super::scalar;
use crate::Json;
use crate::input::Reader;

/// Text, with the least and the most characters that it may have.
pub struct Text(pub usize, pub usize);

impl Reader for Text {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let text = scalar(json).ok_or("must be a string")?;
        let Self(least, most) = *self;
        let count = text.chars().count();
        if least == most && count != most {
            return Err(format!("should contain exactly {most} characters"));
        }
        if count < least {
            return Err(format!("should contain at least {least} characters"));
        }
        if count > most {
            return Err(format!("should contain at most {most} characters"));
        }
        if has_control(text) {
            return Err("must not contain control characters".into());
        }
        Ok(text.to_owned())
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "minLength": self.0, "maxLength": self.1})
    }
}

pub fn has_control(text: &str) -> bool {
    text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t'))
}

/// Exactly this many digits. A phone number's +1, spaces, dashes, dots and parentheses are dropped.
pub struct Digits(pub usize);

impl Reader for Digits {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let Self(count) = *self;
        let problem = || format!("should contain exactly {count} digits");
        let text = scalar(json).ok_or_else(problem)?;
        let digits = text.trim_start_matches("+1").replace([' ', '-', '.', '(', ')'], "");
        let is_all_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
        if is_all_digits && digits.len() == count { Ok(digits) } else { Err(problem()) }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": format!("^[0-9]{{{}}}$", self.0)})
    }
}

/// One address, with the most characters.
pub struct EmailAddress(pub usize);

impl Reader for EmailAddress {
    type Value = Email;

    fn read(&self, json: &Json) -> Result<Email, String> {
        let text = Text(5, self.0);
        let address = Email::parse(&text.read(json)?).map_err(|error| error.to_string())?;
        // Punycode can make it longer, and what is answered must be accepted when it is sent back.
        text.read(&Json::text(&address))?;
        Ok(address)
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "format": "email", "maxLength": self.0})
    }
}

/// Addresses with commas or semicolons between them, with the most characters in all.
pub struct EmailAddresses(pub usize);

impl Reader for EmailAddresses {
    type Value = Vec<Email>;

    fn read(&self, json: &Json) -> Result<Vec<Email>, String> {
        let text = Text(5, self.0).read(json)?;
        let mut addresses: Vec<Email> = Vec::new();
        for part in text.split([',', ';']).filter(|part| !part.trim().is_empty()) {
            let address = Email::parse(part)
                .map_err(|_| "must be valid email addresses, with commas between them")?;
            if !addresses.iter().any(|earlier| earlier.folded() == address.folded()) {
                addresses.push(address);
            }
        }
        if addresses.len() > limits::NOTICE_ADDRESSES {
            return Err(format!("may hold at most {} addresses", limits::NOTICE_ADDRESSES));
        }
        Ok(addresses)
    }

    fn schema(&self) -> Value {
        EmailAddress(self.0).schema()
    }
}

/// Ten digits, or any number written with its country's code.
pub struct Phone;

impl Reader for Phone {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        Digits(10).read(json).or_else(|problem| match scalar(json) {
            Some(text) if is_international(text) => Ok(text.to_owned()),
            _ => Err(problem + ", or start with + and the country's code"),
        })
    }

    fn schema(&self) -> Value {
        Digits(10).schema()
    }
}

fn is_international(phone: &str) -> bool {
    let Some(number) = phone.strip_prefix('+') else { return false };
    let is_allowed = |c: char| c.is_ascii_digit() || " -.()".contains(c);
    (7..=24).contains(&phone.len()) && number.chars().all(is_allowed)
}

/// Those who get a copy: an array of addresses, or text with commas or semicolons between them.
pub struct CopyAddresses;

impl Reader for CopyAddresses {
    type Value = Vec<Email>;

    fn read(&self, json: &Json) -> Result<Vec<Email>, String> {
        let list = match json {
            Json::Text(text) => text
                .split([',', ';', '\n'])
                .filter(|part| !part.trim().is_empty())
                .map(Json::text)
                .collect(),
            other => other.clone(),
        };
        let mut addresses: Vec<Email> = Vec::new();
        for address in super::List(EmailAddress(128), limits::COPY_ADDRESSES).read(&list)? {
            if !addresses.iter().any(|earlier| earlier.is_same_mailbox(&address)) {
                addresses.push(address);
            }
        }
        Ok(addresses)
    }

    fn schema(&self) -> Value {
        super::List(EmailAddress(128), limits::COPY_ADDRESSES).schema()
    }
}
