//! Forms whose names nest with brackets, as PHP reads them: `invoice[items][0][name]`.

use std::convert::Infallible;
use std::fmt::Display;

use bytes::Bytes;
use percent_encoding::percent_decode_str;
use shared::domain::limits;

use super::Body;
use super::body::decode;
use crate::json::JsonError;
use crate::{InputError, Json};

pub struct FilePart {
    /// The name of its field in the form, such as `invoice[files][0]`.
    pub field: String,
    pub name: String,
    pub bytes: Bytes,
}

pub fn urlencoded(text: &str) -> Result<Json, InputError> {
    let mut tree = Json::Object(Vec::new());
    let pairs = text.split('&').filter(|pair| !pair.is_empty());
    for (index, pair) in pairs.enumerate() {
        check_field_count(index + 1)?;
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        insert(&mut tree, &percent_decode(name)?, percent_decode(value)?)?;
    }
    Ok(tree)
}

fn percent_decode(encoded: &str) -> Result<String, InputError> {
    let bytes: Vec<u8> = percent_decode_str(&encoded.replace('+', " ")).collect();
    decode(&bytes).map(String::from)
}

pub async fn multipart(
    bytes: Bytes,
    declared_boundary: Option<String>,
) -> Result<Body, InputError> {
    let boundary = find_boundary(&bytes, declared_boundary);
    let boundary = boundary.ok_or_else(|| malformed("it has no boundary line"))?;
    let stream = futures_util::stream::iter([Ok::<_, Infallible>(bytes)]);
    let mut parts = multer::Multipart::new(stream, boundary);

    let mut body = Body { json: Json::Object(Vec::new()), files: Vec::new() };
    let mut part_count = 0;
    let mut text_bytes = 0;
    while let Some(part) = parts.next_field().await.map_err(malformed)? {
        part_count += 1;
        check_field_count(part_count)?;
        let field = part.name().ok_or_else(|| malformed("a part has no name in UTF-8"))?.to_owned();
        let file_name = part.file_name().map(unescape_quotes);
        let bytes = part.bytes().await.map_err(malformed)?;
        match file_name {
            // A browser sends this for a file field that was left empty.
            Some(name) if name.is_empty() && bytes.is_empty() => {}
            Some(name) => body.files.push(FilePart { field, name, bytes }),
            None => {
                text_bytes += field.len() + bytes.len();
                check_text_size(text_bytes)?;
                insert(&mut body.json, &unescape_quotes(&field), decode(&bytes)?.into())?;
            }
        }
    }
    Ok(body)
}

fn malformed(cause: impl Display) -> InputError {
    InputError::Malformed(format!("The multipart body is malformed: {cause}."))
}

/// Browsers and curl write a quotation mark in a part's name this way.
fn unescape_quotes(name: &str) -> String {
    name.replace("%22", "\"")
}

/// Some clients name one boundary in the header and use another, so it is taken from the body.
fn find_boundary(body: &[u8], declared: Option<String>) -> Option<String> {
    let start = String::from_utf8_lossy(&body[..body.len().min(1_024)]);
    let found = start.lines().find_map(|line| line.trim_end().strip_prefix("--"))?;
    if found.is_empty() {
        return None;
    }
    // A form without parts has only its closing line, which ends with two more dashes.
    if let Some(bare) = found.strip_suffix("--")
        && declared.is_some_and(|declared| declared.eq_ignore_ascii_case(bare))
    {
        return Some(bare.to_owned());
    }
    Some(found.to_owned())
}

fn check_field_count(count: usize) -> Result<(), InputError> {
    let limit = limits::FORM_FIELDS;
    if count > limit {
        return Err(InputError::TooLarge(format!("A form may have at most {limit} fields.")));
    }
    Ok(())
}

fn check_text_size(bytes: usize) -> Result<(), InputError> {
    let limit = limits::BODY_BYTES;
    if bytes > limit {
        let message = format!("The parts that are not files may have at most {limit} bytes.");
        return Err(InputError::TooLarge(message));
    }
    Ok(())
}

fn insert(tree: &mut Json, name: &str, value: String) -> Result<(), InputError> {
    let path: Vec<&str> = match name.strip_suffix(']').and_then(|name| name.split_once('[')) {
        Some((root, inner)) => std::iter::once(root).chain(inner.split("][")).collect(),
        None => vec![name],
    };
    if path.len() > limits::BODY_DEPTH {
        return Err(JsonError::TooDeep.into());
    }
    insert_at(tree, &path, value);
    Ok(())
}

/// A repeated name is kept twice, as in JSON.
fn insert_at(node: &mut Json, path: &[&str], value: String) {
    let Json::Object(members) = node else { return };
    let Some((&name, rest)) = path.split_first() else { return };
    let name = if name.is_empty() { implied_index(members, rest) } else { name.to_owned() };
    if rest.is_empty() {
        members.push((name, Json::Text(value)));
        return;
    }
    let existing =
        members.iter_mut().find(|(key, child)| *key == name && matches!(child, Json::Object(_)));
    if let Some((_, child)) = existing {
        insert_at(child, rest, value);
    } else {
        let mut child = Json::Object(Vec::new());
        insert_at(&mut child, rest, value);
        members.push((name, child));
    }
}

/// `[]` takes the next index, but stays in the last object until a name repeats, as Rails reads it.
fn implied_index(members: &[(String, Json)], rest_of_path: &[&str]) -> String {
    if let Some((index, last @ Json::Object(_))) = members.last()
        && let Some(inner_name) = rest_of_path.first()
        && last.get(inner_name).is_none()
    {
        return index.clone();
    }
    members.len().to_string()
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
