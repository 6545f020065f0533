//! An invoice's files: on its page, and in the editor.

use maud::{Markup, html};
use shared::Tx;
use shared::domain::file::File;
use shared::domain::invoice::Invoice;
use shared::domain::user::Role;
use shared::files::Purpose;
use shared::invoices::detach_file;
use ui::components::{Button, Consequences, Dialog, Menu};
use web::Json;

use super::page::path;
use crate::editor::Group;
use crate::error::{DashboardError, Result};
use crate::form::Form;
use crate::request::DashboardRequest;

pub fn card(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    html! {
        @if !invoice.files.is_empty() {
            section.card {
                h2 { "Attachments" }
                @for file in &invoice.files {
                    @let name = html! { bdi { (file.name.as_str()) } };
                    div.entry {
                        @if invoice.is_public() {
                            a href=(request.urls.file(&invoice.id, &file.id)) { (name) }
                        } @else { (name) }
                        (Menu::about(file.name.as_str()).dialog(remove_dialog(request, invoice, file)))
                    }
                }
            }
        }
    }
}

fn remove_dialog(request: &DashboardRequest, invoice: &Invoice, file: &File) -> Dialog {
    let consequences = Consequences::new(
        format!("“{}” is deleted for good.", file.name.as_str()),
        "The customer can no longer download it. They keep any copy that was emailed.",
        "No report changes.",
    );
    let action = path(invoice, &format!("detach/{}", file.id));
    request.confirmation(Role::Staff, action, "Remove file", &consequences)
}

pub fn attach_dialog(request: &DashboardRequest, invoice: &Invoice) -> Dialog {
    let fields = html! {
        p.muted { "The customer can download them from the pay page." }
        (request.file_control("Files to attach", Purpose::Attachment))
    };
    let form = request.form(path(invoice, "attach"), Json::Null);
    form.dialog("Attach files", &Button::new("Attach").primary(), fields)
        .only_if(invoice.has_room_for_file().is_ok())
}

fn remove_control(file: &File) -> String {
    format!("remove_file_{}", file.id)
}

/// `stored` are those that the invoice has already.
pub fn editor_group(request: &DashboardRequest, form: &Form<'_>, stored: &[File]) -> Group {
    let stored_names = stored.iter().map(|file| file.name.as_str());
    let gist: Vec<String> =
        stored_names.chain(request.uploads().map(|(_, name)| name)).map(String::from).collect();
    Group {
        name: "Attachments",
        is_notable: !gist.is_empty(),
        gist,
        controls: &["files"],
        fields: html! {
            @for file in stored {
                div.entry {
                    bdi { (file.name.as_str()) }
                    span role="group" aria-label=(file.name.as_str()) { (form.check(&remove_control(file), "Remove")) }
                }
            }
            (request.file_control(if stored.is_empty() { "Files to attach" } else { "More files" }, Purpose::Attachment))
            (form.refusal_at("files"))
            (form.check("attach_files_to_email", "Also attach them to the email"))
        },
    }
}

/// Removes the files that were ticked in the editor, and then adds the posted ones.
pub async fn save(tx: &mut Tx, request: &DashboardRequest, invoice: &Invoice) -> Result<()> {
    let is_removed = |file: &&File| request.field(&remove_control(file)) == "1";
    let kept: Vec<&str> = invoice
        .files
        .iter()
        .filter(|file| !is_removed(file))
        .map(|file| file.name.as_str())
        .collect();
    let mut posted = request
        .files
        .iter()
        .map(|file| file.name.as_str())
        .chain(request.uploads().map(|(_, name)| name));
    if let Some(name) = posted.find(|name| kept.contains(name)) {
        let advice =
            format!("“{name}” is attached already. Remove that one, or rename the new file.");
        return Err(DashboardError::at("files", advice));
    }
    for file in invoice.files.iter().filter(is_removed) {
        detach_file(tx, &request.staff()?, &invoice.id, &file.id).await?;
    }
    Ok(request.attach_posted(tx, &invoice.id).await?)
}
