//! The editor's rarer fields, in groups that say what they hold while they are closed.

use maud::{Markup, html};
use shared::domain::language::Language;
use ui::components::disclosure;

use super::adjustments::{self, ADJUSTMENTS};
use super::fields::{BANK_ACCOUNTS, CARDS};
use super::preview::Trial;
use super::{Editor, tax};
use crate::error::{RowKind, Spot};
use crate::form::Form;

pub struct Group {
    pub name: &'static str,
    /// What is set in it, in a few words each.
    pub gist: Vec<String>,
    /// Whether it holds something that the user should see without asking.
    pub is_notable: bool,
    /// The names of its controls.
    pub controls: &'static [&'static str],
    pub fields: Markup,
}

impl Editor<'_> {
    /// `own` is a group of the caller's.
    pub(super) fn groups(&self, trial: &Trial, own: Option<Group>) -> Vec<Group> {
        let groups =
            [self.discounts(), self.tax(), self.payment(), self.reminders(), self.details()];
        let schedule = self.schedule().map(|schedule| schedule.group(&trial.amounts()));
        schedule.into_iter().chain(groups).chain(own).collect()
    }

    pub(super) fn options(&self, groups: Vec<Group>) -> Markup {
        let errors = &self.request.errors;
        html! {
            div.groups {
                @for group in groups {
                    @let is_open = group.is_notable || group.controls.iter().any(|name| errors.has(*name));
                    (disclosure(group.name, &group.gist.join(", "), is_open, group.fields))
                }
            }
        }
    }

    /// What the control shows, unless it is empty.
    fn filled(&self, name: &str) -> Option<String> {
        Some(self.form.value(name).trim().to_owned()).filter(|value| !value.is_empty())
    }

    fn if_on(&self, name: &str, words: &str) -> Option<String> {
        (self.form.value(name) == "1").then(|| words.into())
    }

    fn discounts(&self) -> Group {
        let form = &self.form;
        let rate =
            self.filled("discount_rate").map(|rate| format!("{}% off", rate.trim_end_matches('%')));
        let rows = ADJUSTMENTS.filled(form);
        let amounts =
            rows.iter().map(|row| format!("{} {}", row.value("kind"), row.value("amount")));
        let gist: Vec<String> = rate.into_iter().chain(amounts).collect();
        let is_in_row = |spot: &Spot| matches!(spot, Spot::Row { kind: RowKind::Adjustment, .. });
        Group {
            name: "Discounts and charges",
            is_notable: !gist.is_empty()
                || self.request.errors.iter().any(|error| is_in_row(&error.spot)),
            gist,
            controls: &["discount_rate", "adjustments"],
            fields: html! {
                div.row { (form.text("discount_rate", "Discount on all lines, in %").figure()) span {} span {} }
                (adjustments::rows(form))
                (form.refusal_at("adjustments"))
            },
        }
    }

    fn tax(&self) -> Group {
        let form = &self.form;
        let untaxed = self.untaxed_words().map(String::from);
        let included = self.if_on("tax_included", "included in the prices");
        let gist: Vec<String> = [untaxed, included, self.filled("tax_exemption_reason")]
            .into_iter()
            .flatten()
            .collect();
        Group {
            name: "Tax options",
            is_notable: !gist.is_empty(),
            gist,
            controls: &["untaxed_category", "tax_exemption_reason", "tax_included"],
            fields: html! {
                div.row {
                    (form.select("untaxed_category", "Lines without tax", tax::untaxed_options()))
                    (form.text("tax_exemption_reason", "Why no tax is charged").hint(format!("Printed on the {}.", self.subject.noun())))
                }
                (form.check("tax_included", "Prices include tax"))
            },
        }
    }

    /// What a line without a tax is, if that has a name.
    pub(super) fn untaxed_words(&self) -> Option<&'static str> {
        let chosen = self.form.value("untaxed_category");
        tax::untaxed_options().skip(1).find(|(code, _)| *code == chosen).map(|(_, words)| words)
    }

    fn payment(&self) -> Group {
        let form = &self.form;
        let last_day = self.filled("expire_date").map(|_| "link expires".to_owned());
        let gist = [
            self.if_on(CARDS, "card"),
            self.if_on(BANK_ACCOUNTS, "bank"),
            self.if_on("allow_partial_pay", "partial payments"),
            last_day,
        ];
        Group {
            name: "Payment options",
            gist: gist.into_iter().flatten().collect(),
            is_notable: false,
            controls: &[
                "currency",
                CARDS,
                BANK_ACCOUNTS,
                "allow_partial_pay",
                "expire_date",
                "late_fee",
                "late_fee_rate",
                "late_fee_monthly",
            ],
            fields: html! {
                div.row {
                    (form.check(CARDS, "Accept cards"))
                    (form.check(BANK_ACCOUNTS, "Accept bank payments"))
                    (form.check("allow_partial_pay", "Allow partial payments"))
                }
                div.row {
                    @if self.is_new() { (form.currency("currency", "Currency", None)) }
                    @if self.subject.is_invoice() { (form.input("date", "expire_date", "Last day to pay online")) }
                }
                (late_fee_controls(form))
            },
        }
    }

    fn reminders(&self) -> Group {
        let form = &self.form;
        let days = |name, side: &str| {
            let count = self.filled(name).filter(|count| count != "0")?;
            Some(format!("{count} {} {side}", if count == "1" { "day" } else { "days" }))
        };
        let all = [
            days("notification_days_before_due_date", "before"),
            self.if_on("notification_on_due_date", "when due"),
            days("notification_days_after_due_date", "after"),
            self.filled("reminder_days").map(|_| "and more".into()),
        ];
        let gist: Vec<String> = all.into_iter().flatten().collect();
        Group {
            name: if self.subject.is_quote() { "Invoice reminders" } else { "Reminders" },
            gist: if gist.is_empty() { vec!["none".into()] } else { gist },
            is_notable: false,
            controls: &[
                "notification_days_before_due_date",
                "notification_days_after_due_date",
                "reminder_days",
            ],
            fields: html! {
                div.row {
                    (form.text("notification_days_before_due_date", "Days before it is due").hint("0 for no reminder."))
                    (form.text("notification_days_after_due_date", "Days after it is due").hint("0 for no reminder."))
                    (form.text("reminder_days", "More reminders").hint("-14, 30 is two weeks before and 30 days after."))
                }
                (form.check("notification_on_due_date", "Remind on the due date"))
            },
        }
    }

    fn details(&self) -> Group {
        let form = &self.form;
        let language =
            Language::named(&form.value("language")).map(|language| format!("{language:?}"));
        let private_note = self.filled("private_note").map(|_| "private note".to_owned());
        let gist: Vec<String> =
            [self.filled("po_number"), self.filled("copies"), language, private_note]
                .into_iter()
                .flatten()
                .collect();
        Group {
            name: "PO number, copies and more",
            is_notable: !gist.is_empty(),
            gist,
            controls: &["po_number", "copies", "language", "private_note"],
            fields: html! {
                div.row {
                    (form.text("po_number", "PO number"))
                    (form.text("copies", "Send copies to").placeholder("The usual addresses"))
                    (form.language(Some("The customer's")))
                }
                (form.area("private_note", "Private note", 2).hint("The customer never sees it."))
            },
        }
    }
}

pub fn late_fee_controls(form: &Form<'_>) -> Markup {
    html! {
        div.row {
            (form.text("late_fee", "Late fee").hint("A fixed amount."))
            (form.text("late_fee_rate", "Late fee %").hint("Of what is overdue."))
            (form.select("late_fee_monthly", "Charged", [("0", "Once"), ("1", "Every month")]))
        }
    }
}
