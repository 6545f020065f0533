//! Forms whose names nest with brackets, as PHP reads them: `quickinvoice[item_list][Widget]`.

use std::convert::Infallible;

use axum::http::StatusCode;
use bytes::Bytes;
use percent_encoding::percent_decode_str;
use shared::domain::limits;

use super::Body;
use super::body::decode;
use crate::{ApiError, Json};

pub struct FilePart {
    /// The form's name for it, such as `quickinvoice[files][0]`.
    pub field: String,
    pub name: String,
    pub bytes: Bytes,
}

pub fn urlencoded(text: &str) -> Result<Json, ApiError> {
    let plain = |part: &str| {
        decode(&percent_decode_str(&part.replace('+', " ")).collect::<Vec<u8>>()).map(String::from)
    };
    let mut tree = Json::Object(Vec::new());
    for (count, pair) in text.split('&').filter(|pair| !pair.is_empty()).enumerate() {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        check_count(count)?;
        insert(&mut tree, &plain(name)?, plain(value)?)?;
    }
    Ok(tree)
}

pub async fn multipart(bytes: Bytes, declared: Option<String>) -> Result<Body, ApiError> {
    let malformed = |cause: &dyn std::fmt::Display| {
        ApiError::bad_request(format!("The multipart body is malformed: {cause}."))
    };
    let boundary =
        boundary(&bytes, declared).ok_or_else(|| malformed(&"it has no boundary line"))?;
    let mut parts =
        multer::Multipart::new(futures_util::stream::iter([Ok::<_, Infallible>(bytes)]), boundary);
    let (mut body, mut text_bytes) =
        (Body { json: Json::Object(Vec::new()), files: Vec::new() }, 0);
    for count in 0.. {
        let Some(part) = parts.next_field().await.map_err(|error| malformed(&error))? else {
            break;
        };
        check_count(count)?;
        let field =
            part.name().ok_or_else(|| malformed(&"a part has no name in UTF-8"))?.to_owned();
        let file_name = part.file_name().map(unescape_quotes);
        let bytes = part.bytes().await.map_err(|error| malformed(&error))?;
        match file_name {
            // What a browser sends for a file field that was left empty.
            Some(name) if name.is_empty() && bytes.is_empty() => {}
            Some(name) => body.files.push(FilePart { field, name, bytes }),
            None => {
                text_bytes += field.len() + bytes.len();
                if text_bytes > limits::BODY_BYTES {
                    let message = format!(
                        "The parts that are not files may have at most {} bytes.",
                        limits::BODY_BYTES
                    );
                    return Err(ApiError::Status(StatusCode::PAYLOAD_TOO_LARGE, message));
                }
                insert(&mut body.json, &unescape_quotes(&field), decode(&bytes)?.into())?;
            }
        }
    }
    Ok(body)
}

/// Browsers and curl write a quotation mark in a part's name this way.
fn unescape_quotes(name: &str) -> String {
    name.replace("%22", "\"")
}

/// Paya's own examples name one boundary in the header and let the client use another, so the body
/// is believed first.
fn boundary(body: &[u8], declared: Option<String>) -> Option<String> {
    let start = String::from_utf8_lossy(&body[..body.len().min(1_024)]);
    let mut found = start.lines().filter_map(|line| line.trim_end().strip_prefix("--"));
    let first = found.next().filter(|line| !line.is_empty())?;
    // A form without parts has only its closing line.
    let closing = first
        .strip_suffix("--")
        .filter(|bare| declared.is_some_and(|it| it.eq_ignore_ascii_case(bare)));
    Some(closing.unwrap_or(first).to_owned())
}

fn check_count(count: usize) -> Result<(), ApiError> {
    if count < limits::FORM_FIELDS {
        return Ok(());
    }
    Err(ApiError::Status(
        StatusCode::PAYLOAD_TOO_LARGE,
        format!("A form may have at most {} fields.", limits::FORM_FIELDS),
    ))
}

fn insert(tree: &mut Json, name: &str, value: String) -> Result<(), ApiError> {
    let path: Vec<&str> = match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        Some((root, inner)) => std::iter::once(root).chain(inner.split("][")).collect(),
        None => vec![name],
    };
    if path.len() > limits::BODY_DEPTH {
        return Err(ApiError::bad_request(format!(
            "The body {}.",
            crate::json::JsonError::TooDeep
        )));
    }
    place(tree, &path, value);
    Ok(())
}

/// `[]` takes the next index, but stays in the last object until a name repeats, as Rails reads it.
/// A repeated name is kept twice, as in JSON.
fn place(node: &mut Json, path: &[&str], value: String) {
    let (Json::Object(members), Some((&name, rest))) = (node, path.split_first()) else { return };
    let has_room = |last: &Json| {
        matches!(last, Json::Object(_)) && rest.first().is_some_and(|next| last.get(next).is_none())
    };
    let name = match members.last() {
        _ if !name.is_empty() => name.to_owned(),
        Some((index, last)) if has_room(last) => index.clone(),
        _ => members.len().to_string(),
    };
    if rest.is_empty() {
        return members.push((name, Json::Text(value)));
    }
    let at =
        members.iter().position(|(key, child)| *key == name && matches!(child, Json::Object(_)));
    let at = at.unwrap_or_else(|| {
        members.push((name, Json::Object(Vec::new())));
        members.len() - 1
    });
    place(&mut members[at].1, rest, value);
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_nest_and_keep_their_spaces_brackets_and_order() {
        let form =
            "q[items][Z+z]=1&q%5Bitems%5D%5BA%20[x]%5D=2&q[tags][]=a&q[tags][]=b&plain=%C3%A9";
        let tree =
            r#"{"q":{"items":{"Z z":"1","A [x]":"2"},"tags":{"0":"a","1":"b"}},"plain":"é"}"#;
        assert_eq!(super::urlencoded(form).unwrap().to_string(), tree);
    }
}
