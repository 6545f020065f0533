//! Writing a new invoice, and editing one.

use axum::response::{IntoResponse, Redirect};
use maud::html;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::{Action, Content, Invoice};
use shared::files::Purpose;
use shared::invoices::{
    CreateInvoice, EditInvoice, create_invoice, edit_invoice, find_invoice, issue_invoice,
};
use shared::{App, Stored, Tx};
use web::object;

use crate::editor::{Editor, OwnParts, Subject, warnings};
use crate::error::{Answer, Result};
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

/// The button that sent the form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Button {
    /// Saves, and leads on to the send step.
    Send,
    Issue,
    Save,
}

impl Button {
    fn pressed(request: &DashboardRequest) -> Self {
        match request.field("do") {
            "send" => Self::Send,
            "issue" => Self::Issue,
            _ => Self::Save,
        }
    }
}

async fn blank_editor<'a>(app: &App, request: &'a DashboardRequest) -> Result<Editor<'a>> {
    let content = Content::defaults(&request.who.location);
    Editor::open(app, request, Subject::NewInvoice, content, object! {}).await
}

async fn editor_of<'a>(
    app: &App,
    request: &'a DashboardRequest,
    invoice: &Stored<Invoice>,
) -> Result<Editor<'a>> {
    let subject = Subject::Invoice {
        id: invoice.id.clone(),
        version: invoice.version,
        is_issued: invoice.was_issued(),
    };
    Editor::open(app, request, subject, invoice.content(), object! {}).await
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    request.staff()?;
    let editor = blank_editor(&request.app, &request).await?;
    editor.show(own_parts(&request, &editor, None)).await
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    request.staff()?;
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let editor = editor_of(&request.app, &request, &invoice).await?;
    editor.show(own_parts(&request, &editor, Some(&invoice))).await
}

fn own_parts(
    request: &DashboardRequest,
    editor: &Editor<'_>,
    invoice: Option<&Invoice>,
) -> OwnParts {
    let form = &editor.form;
    let location = &request.who.location;
    let is_numbered = location.numbering.invoices.is_some();
    let number_hint = if is_numbered { "Left empty, it gets the next one." } else { "" };
    let may_issue =
        invoice.is_none_or(|invoice| invoice.allows(Action::Issue, location, request.today()));
    OwnParts {
        heading: invoice.map_or("New invoice".into(), |invoice| format!("Edit {}", invoice.name())),
        fields: html! {
            div.row {
                (form.input("date", "issue_date", "Issue date").hint("Left empty, it is the day you issue it."))
                (form.text("invoice_number", "Number").hint(number_hint))
            }
            @if invoice.is_some_and(Invoice::was_issued) {
                (form.input("date", "due_date", "Due date"))
            } @else {
                div.row {
                    (form.text("days_until_due", "Days to pay").hint("From the issue date."))
                    (form.input("date", "due_date", "Due date").hint("Only for a fixed day instead."))
                }
            }
        },
        options: html! {
            (form.input("date", "expire_date", "Last day to pay online"))
        },
        warnings: warnings::for_form(request, form, invoice),
        ending: html! {
            section.card {
                h2 { "Files" }
                (request.file_control("Files to attach", Purpose::Attachment))
                (form.check("attach_files_to_email", "Also put them in the mail"))
            }
            p.buttons {
                @if may_issue {
                    button.primary name="do" value="send" { "Review and send" }
                    button name="do" value="issue" { "Issue without sending" }
                    button name="do" value="save" { "Save draft" }
                } @else {
                    button.primary name="do" value="save" { "Save" }
                }
            }
        },
    }
}

pub async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let button = Button::pressed(request);
    let mut reading = blank_editor(tx, request).await?.read(tx).await?;
    if button == Button::Send {
        reading.require_address();
    }
    // Files are stored before the commit, which is wasted on a form that is already refused.
    let files = if reading.errors.is_empty() { request.posted_files() } else { Vec::new() };
    let command = CreateInvoice {
        patch: reading.patch,
        files,
        draft: button != Button::Issue,
        ..CreateInvoice::default()
    };
    let invoice = reading.errors.finish_with(create_invoice(tx, &staff, &command).await)?;
    done(request, &invoice.id)
}

pub async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let invoice = find_invoice(tx, request.location(), &request.id("id")?).await?;
    let id = &invoice.id;
    let editor = editor_of(tx, request, &invoice).await?;
    let button = Button::pressed(request);
    let mut reading = editor.read(tx).await?;
    if button == Button::Send {
        reading.require_address();
    }
    let command =
        EditInvoice { patch: reading.patch, status: None, seen_version: editor.seen_version() };
    reading.errors.finish_with(edit_invoice(tx, &staff, id, &command).await)?;
    request.attach_posted(tx, id).await?;
    if button == Button::Issue {
        issue_invoice(tx, &staff, id, false).await?;
    }
    done(request, id)
}

fn done(request: &DashboardRequest, id: &InvoiceId) -> Answer {
    let path = format!("/invoices/{id}");
    match Button::pressed(request) {
        Button::Send => Ok(Redirect::to(&request.url(path + "/send")).into_response()),
        Button::Issue => request.done(path, Confirmation::Issued),
        Button::Save => request.done(path, Confirmation::Saved),
    }
}
