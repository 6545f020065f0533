//! Reads a page as its user does.

use crate::support::*;

/// The words of a page, with one space wherever it has tags.
pub fn words(page: &Reply) -> String {
    let html = page.text();
    let main = html.split("<main").nth(1).unwrap().split("</main>").next().unwrap();
    let texts = main.split('<').map(|piece| piece.split_once('>').map_or("", |(_, text)| text));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn reads(page: &Reply, expected: &str) {
    let words = words(page);
    assert!(words.contains(expected), "{expected:?} is not in {words}");
}

#[track_caller]
pub fn lacks(page: &Reply, unwanted: &str) {
    let words = words(page);
    assert!(!words.contains(unwanted), "{unwanted:?} is in {words}");
}

/// The address of the first link after those words.
#[track_caller]
pub fn link_after(page: &Reply, words: &str) -> String {
    let html = page.text();
    let (_, rest) = html.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {html}"));
    rest.split("href=\"").nth(1).unwrap().split('"').next().unwrap().replace("&amp;", "&")
}

/// The error that is shown beside the control of that name, which the form was refused for.
#[track_caller]
pub fn error_beside(page: &Reply, name: &str) -> String {
    let html = page.text();
    let mut controls = html.split("<div class=\"control\">");
    let has_name = |control: &str| control.contains(&format!("name=\"{name}\""));
    let control = controls.find(|control| has_name(control) && control.contains("wrong\" id="));
    let control = control.unwrap_or_else(|| panic!("no error at {name} in {}", words(page)));
    let (_, error) = control.split_once("wrong\" id=").unwrap();
    error.split(['>', '<']).nth(1).unwrap().into()
}

/// The form of a page that asks whether a payment is right, with its box ticked.
#[track_caller]
pub fn agreeing(page: &Reply, action: &str) -> Form {
    reads(page, "Is this right?");
    let mut form = Form::on(page, action);
    form.fields.push(("confirmed".into(), page.hidden("confirmed")));
    form
}
