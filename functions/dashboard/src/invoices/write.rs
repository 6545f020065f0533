//! Writing a new invoice, and editing one.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::domain::ids::InvoiceId;
use shared::domain::installments::Plan;
use shared::domain::invoice::{Action, Content, Invoice};
use shared::invoices::{
    CreateInvoice, EditInvoice, create_invoice, edit_invoice, find_invoice, issue_and_send,
    issue_invoice,
};
use shared::{App, Stored, Tx};
use ui::components::{Button, Dialog, Icon, Menu, Notice};
use web::object;

use super::{attachments, tools};
use crate::editor::{Editor, OwnParts, Subject, warnings};
use crate::error::{Answer, Result};
use crate::notices::{Confirmation, Outcome};
use crate::request::DashboardRequest;

const ISSUE_DIALOG: &str = "issue";

/// The button that sent the form.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pressed {
    Send,
    /// Saves, and leads on to the send step.
    Review,
    Issue,
    Save,
}

impl Pressed {
    fn of(request: &DashboardRequest) -> Self {
        match request.field("do") {
            "send-now" => Self::Send,
            "send" => Self::Review,
            "issue" => Self::Issue,
            _ => Self::Save,
        }
    }

    fn needs_address(self) -> bool {
        matches!(self, Self::Send | Self::Review)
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
    let mut content = invoice.content();
    if invoice.was_issued() {
        content.details.plan = Plan::of_parts(&invoice.parts());
    }
    // No control shows it. Whoever saves a draft must know if it has gone or been scheduled meanwhile.
    let stage = match (invoice.was_issued(), &invoice.send_later) {
        (true, _) => "issued",
        (false, Some(_)) => "scheduled",
        (false, None) => "draft",
    };
    Editor::open(app, request, subject, content, object! { "stage": stage }).await
}

pub async fn show_new(request: DashboardRequest) -> Answer {
    request.staff()?;
    let mut editor = blank_editor(&request.app, &request).await?;
    editor.show(own_parts(&request, &editor, None)).await
}

pub async fn show_old(request: DashboardRequest) -> Answer {
    request.staff()?;
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    let mut editor = editor_of(&request.app, &request, &invoice).await?;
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
    let number = form.text("invoice_number", "Number").placeholder(if is_numbered {
        "Automatic"
    } else {
        "Optional"
    });
    let may_issue =
        invoice.is_none_or(|invoice| invoice.allows(Action::Issue, location, request.today()));
    let files = invoice.map_or(&[][..], |invoice| &invoice.files);
    OwnParts {
        heading: invoice.map_or("New invoice".into(), |invoice| format!("Edit {}", invoice.name())),
        back: invoice.map_or("/invoices".into(), |invoice| format!("/invoices/{}", invoice.id)),
        fields: html! {
            (number)
            (form.input("date", "issue_date", "Issue date"))
            @if invoice.is_some_and(Invoice::was_issued) {
                (form.input("date", "due_date", "Due date"))
            } @else {
                (form.text("days_until_due", "Days to pay"))
                (form.input("date", "due_date", "Or a fixed due date"))
            }
        },
        more_fields: html! {
            @if invoice.is_none() && !form.was_posted() {
                div data-after-back hidden {
                    (Notice::info(html! {
                        "This is a new, empty invoice. One that you have just saved is in "
                        a href=(request.url("/invoices")) { "the list" } "."
                    }))
                }
            }
        },
        group: Some(attachments::editor_group(request, form, files)),
        warnings: warnings::for_form(editor, invoice),
        buttons: if may_issue {
            draft_buttons(invoice.is_some_and(|draft| draft.send_later.is_some()))
        } else {
            html! { (submit("Save changes", "save").primary()) }
        },
    }
}

fn submit(label: &str, name: &str) -> Button {
    Button::new(label).sending("do", name)
}

/// One that waits for its day has a message and a date, which only the send step shows.
fn draft_buttons(is_scheduled: bool) -> Markup {
    let question = html! {
        (tools::issue_consequences())
        (Dialog::buttons(ISSUE_DIALOG, &submit("Issue invoice", "issue").primary()))
    };
    let issue = Dialog::new(ISSUE_DIALOG, "Issue without sending", question)
        .title("Issue without sending?");
    html! {
        (Menu::about("this invoice").dialog(issue))
        (submit("Save draft", "save"))
        @if is_scheduled {
            (submit("Review and send", "send").primary())
        } @else {
            (submit("Review and send", "send"))
            (submit("Send", "send-now").primary().icon(Icon::Send))
        }
    }
}

pub async fn create(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let button = Pressed::of(request);
    let mut reading = blank_editor(tx, request).await?.read(tx).await?;
    if button.needs_address() {
        reading.require_address();
    }
    // Files are stored before the commit, which is wasted on a form that is already refused.
    let files = if reading.errors.is_empty() { request.posted_files() } else { Vec::new() };
    let command = CreateInvoice {
        patch: reading.patch,
        files,
        draft: button != Pressed::Issue,
        ..CreateInvoice::default()
    };
    let invoice = reading.errors.finish_with(create_invoice(tx, &staff, &command).await)?;
    finish(tx, request, &invoice.id).await
}

pub async fn update(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let invoice = find_invoice(tx, request.location(), &request.id("id")?).await?;
    let id = &invoice.id;
    let editor = editor_of(tx, request, &invoice).await?;
    let button = Pressed::of(request);
    let mut reading = editor.read(tx).await?;
    if button.needs_address() {
        reading.require_address();
    }
    let command =
        EditInvoice { patch: reading.patch, status: None, seen_version: editor.seen_version() };
    reading.errors.finish_with(edit_invoice(tx, &staff, id, &command).await)?;
    attachments::save(tx, request, &invoice).await?;
    if button == Pressed::Issue {
        issue_invoice(tx, &staff, id, false).await?;
    }
    if invoice.sent_at.is_some() && button == Pressed::Save {
        let news =
            "Saved. The customer was not emailed. To tell them, choose More, then Send again.";
        return request.done(format_args!("/invoices/{id}"), Outcome::good(news));
    }
    finish(tx, request, id).await
}

async fn finish(tx: &mut Tx, request: &DashboardRequest, id: &InvoiceId) -> Answer {
    let path = format!("/invoices/{id}");
    match Pressed::of(request) {
        Pressed::Send => {
            issue_and_send(tx, &request.staff()?, id).await?;
            request.done(path, Confirmation::Sent)
        }
        Pressed::Review => Ok(Redirect::to(&request.url(path + "/send")).into_response()),
        Pressed::Issue => request.done(path, Confirmation::Issued),
        Pressed::Save => request.done(path, Confirmation::Saved),
    }
}
