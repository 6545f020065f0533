//! The buttons of an invoice's page. The likely next step weighs most, and the rest are in a menu.

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::invoice::{Action, Invoice, Lifecycle};
use shared::domain::user::Role;
use ui::components::{Button, Consequences, Dialog, Icon, Menu, Weight};
use web::Json;

use super::due::reminded_amount;
use super::page::path;
use super::{attachments, chasing, credit, schedule, send};
use crate::payments::on_invoice;
use crate::request::DashboardRequest;
use crate::sheet::whom_it_goes_to;

pub fn issue_consequences() -> Consequences {
    Consequences::new(
        "It gets its number, and its pay page opens. It cannot become a draft again.",
        "The customer is not emailed now, but does get its reminders.",
        "It counts as owed, and in your sales and tax, from its issue date.",
    )
}

pub struct Tools<'a> {
    pub request: &'a DashboardRequest,
    pub invoice: &'a Invoice,
    pub contact: Option<&'a Contact>,
}

impl Tools<'_> {
    fn allows(&self, action: Action) -> bool {
        self.request.is_staff()
            && self.invoice.allows(action, &self.request.who.location, self.request.today())
    }

    /// Neither sent nor scheduled.
    fn is_unsent(&self) -> bool {
        self.invoice.sent_at.is_none() && self.invoice.send_later.is_none()
    }

    /// A form that was refused stays, so that what was typed is not lost.
    fn offer(&self, dialog: Dialog, is_allowed: bool) -> Dialog {
        let was_refused = dialog.is_open();
        dialog.only_if(is_allowed || was_refused)
    }

    pub fn markup(&self) -> Markup {
        let Self { request, invoice, .. } = self;
        let can_send = request.is_staff() && send::check(request, invoice).is_ok();
        let is_sending_next =
            can_send && self.is_unsent() && (invoice.is_owed() || !invoice.was_issued());
        let send_url = request.url(path(invoice, "send"));
        let record_weight =
            if invoice.is_owed() && !is_sending_next { Weight::Primary } else { Weight::Secondary };
        let record = on_invoice::dialog(request, invoice, self.contact).weight(record_weight);

        let mut menu = Menu::new("More")
            .link("View PDF", request.url(format_args!("/documents/{}/invoice.pdf", invoice.id)));
        if can_send && !is_sending_next {
            menu =
                menu.link(if invoice.sent_at.is_some() { "Send again" } else { "Send" }, &send_url);
        }
        if let Some((label, url)) = schedule::action(request, invoice) {
            menu = menu.link(label, url);
        }
        html! {
            (self.more(menu))
            @if self.allows(Action::Edit) { (Button::link("Edit", request.url(path(invoice, "edit"))).icon(Icon::Edit)) }
            @if self.allows(Action::Remind) && !is_sending_next { (self.remind().icon(Icon::Bell)) }
            (record)
            @if is_sending_next { (Button::link("Review and send", send_url).primary().icon(Icon::Send)) }
        }
    }

    fn more(&self, menu: Menu) -> Menu {
        let Self { request, invoice, .. } = self;
        let can_credit = self.allows(Action::Credit);
        menu.entry(request.button(Role::Staff, path(invoice, "copy"), "Duplicate"))
            .dialog(attachments::attach_dialog(request, invoice))
            .dialog(self.issue().only_if(self.allows(Action::Issue)))
            .dialog(self.remind_unsent())
            .dialog(self.offer(chasing::dialog(request, invoice), invoice.is_owed()))
            .divider()
            .dialog(self.offer(credit::amount_dialog(request, invoice), can_credit))
            .dialog(self.offer(credit::lines_dialog(request, invoice), can_credit))
            .divider()
            .dialog(self.write_off().only_if(self.allows(Action::WriteOff)))
            .dialog(self.void().only_if(self.allows(Action::Void)))
            .dialog(self.delete().only_if(self.allows(Action::Delete)))
    }

    fn issue(&self) -> Dialog {
        let form = self.request.form(path(self.invoice, "issue"), Json::Null);
        let dialog = form.dialog(
            "Issue without sending",
            &Button::new("Issue invoice").primary(),
            html! { (issue_consequences()) },
        );
        dialog.title("Issue without sending?")
    }

    /// One that was never sent has "Review and send" in that button's place.
    fn remind_unsent(&self) -> Dialog {
        self.remind().only_if(self.allows(Action::Remind) && self.is_unsent())
    }

    fn remind(&self) -> Dialog {
        let Self { request, invoice, .. } = self;
        let mut delivery = invoice.details.delivery.clone();
        if let Some(contact) = self.contact {
            delivery.follow(contact);
        }
        let whom = whom_it_goes_to(request, &delivery)
            .unwrap_or("The invoice has no email address. Add one first.".into());
        let resumes = if invoice.dunning_paused || invoice.refunded_through.is_some() {
            " Its automatic reminders and any late fee start again too."
        } else {
            ""
        };
        let what = format!(
            "A reminder for {} is emailed now, with a link to pay.{resumes}",
            request.money(reminded_amount(invoice, request.today()))
        );
        let consequences = Consequences::new(what, whom, "No report changes.");
        let form = request.form(path(invoice, "remind"), Json::Null);
        form.dialog("Remind", &Button::new("Send reminder").primary(), html! { (consequences) })
            .title("Send a reminder?")
    }

    fn customer(&self) -> &str {
        self.invoice.details.customer_name().map_or("The customer", String::as_str)
    }

    fn confirmation(&self, action: &str, label: &str, consequences: &Consequences) -> Dialog {
        self.request.confirmation(Role::Staff, path(self.invoice, action), label, consequences)
    }

    fn effect_of_cancelling(&self) -> &'static str {
        if self.invoice.lifecycle == Lifecycle::Void {
            "It is void already, so no report changes."
        } else if self.invoice.account.book.is_imported() {
            "It stops counting as owed today. It was imported, so your sales and tax stay as they are."
        } else {
            "The reports take back its amount and its tax today. Earlier days stay as they are."
        }
    }

    fn write_off(&self) -> Dialog {
        let left = self.request.money(self.invoice.payable());
        let consequences = Consequences::new(
            format!(
                "You give up the {left} that is left. If it is paid after all, you can still record that."
            ),
            format!("{} is not told, and gets no more reminders.", self.customer()),
            "It shows as written off today. Your sales and tax stay as they are.",
        );
        self.confirmation("write-off", "Write off balance", &consequences)
    }

    fn void(&self) -> Dialog {
        let consequences = Consequences::new(
            "It keeps its number, and is no longer owed. This cannot be undone.",
            format!(
                "{} is not told. Their link says that it is void, and reminders stop.",
                self.customer()
            ),
            self.effect_of_cancelling(),
        );
        self.confirmation("void", "Void invoice", &consequences)
    }

    fn delete(&self) -> Dialog {
        if !self.invoice.was_issued() {
            let consequences = Consequences::new(
                "It is deleted for good.",
                "No customer has seen it, and none is told.",
                "It was never issued, so no report changes.",
            );
            return self.confirmation("delete-draft", "Delete draft", &consequences);
        }
        let payments = match (self.invoice.account.paid.is_positive(), self.contact) {
            (false, _) => "",
            (true, Some(_)) => " What was paid stays as their credit.",
            (true, None) => " What was paid stays in your books, so refund it first.",
        };
        let consequences = Consequences::new(
            "It disappears from your lists. This cannot be undone.",
            format!(
                "{} is not told. Their link and their reminders stop.{payments}",
                self.customer()
            ),
            self.effect_of_cancelling(),
        );
        self.confirmation("delete", "Delete invoice", &consequences)
    }
}
