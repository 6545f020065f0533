//! Contacts, their merges, and their accounts.

use std::fmt;

use super::history::{ADDRESSES, History};
use super::model::Holder;
use super::sums::{Sums, rows};
use crate::support::*;

pub struct Contact {
    id: String,
    merged_into: Option<String>,
}

/// It displays as a statement's parameter.
#[derive(Clone, PartialEq, Eq)]
pub enum Customer {
    Contact(String),
    Address(String),
}

/// By currency.
#[derive(Default)]
pub struct Account {
    owed: Sums,
    credit: Sums,
}

impl Customer {
    /// Whether that row of the customers' ageing is theirs.
    pub fn has(&self, row: &Value) -> bool {
        match self {
            Self::Contact(id) => row["contact_id"] == *id,
            Self::Address(email) => row["email"] == *email,
        }
    }
}

impl fmt::Display for Customer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Contact(id) => write!(formatter, "contact_id={id}"),
            Self::Address(email) => write!(formatter, "email={email}"),
        }
    }
}

impl Account {
    pub fn balance(self) -> Sums {
        self.owed.minus(&self.credit)
    }
}

impl History {
    pub async fn add_contact(&mut self) {
        let name = format!("contact{}", self.contacts.len());
        let fields = json!({"last_name": name, "email": format!("{name}@example.com")});
        let id = text(&self.shop.add("contact", fields).await["id"]);
        self.log.push(format!("  {name} is {id}"));
        self.contacts.push(Contact { id, merged_into: None });
    }

    pub fn present_contacts(&self) -> Vec<String> {
        let present = self.contacts.iter().filter(|contact| contact.merged_into.is_none());
        present.map(|contact| contact.id.clone()).collect()
    }

    pub fn some_contact(&mut self) -> String {
        self.dice.choice(self.present_contacts()).unwrap()
    }

    /// Also the merged ones, whom closed periods keep apart.
    pub fn customers(&self) -> Vec<Customer> {
        let contacts = self.contacts.iter().map(|contact| Customer::Contact(contact.id.clone()));
        contacts.chain(ADDRESSES.map(|email| Customer::Address(email.into()))).collect()
    }

    /// The contact that an invoice or a payment has today, whatever was merged since it was read.
    pub fn contact_of(&self, record: &Value) -> Option<String> {
        let contact = self.contacts.iter().find(|contact| record["contact_id"] == contact.id)?;
        Some(contact.merged_into.as_ref().unwrap_or(&contact.id).clone())
    }

    pub fn customer_of(&self, invoice: &Value) -> Option<Customer> {
        let address = || Some(Customer::Address(invoice["email"].as_str()?.into()));
        self.contact_of(invoice).map(Customer::Contact).or_else(address)
    }

    pub async fn rename_contact(&mut self) -> Option<()> {
        let id = json!(self.some_contact());
        let name = format!("renamed{}", self.log.len());
        let fields = json!({"last_name": name, "email": format!("{name}@example.com")});
        let reply = self.shop.change("contact", &id, fields).await;
        self.outcome(format!("rename {id} to {name}"), reply, &[]).map(drop)
    }

    /// A new contact takes the place of the one that goes.
    pub async fn merge_contacts(&mut self) -> Option<()> {
        let stays = self.some_contact();
        let goes = self.present_contacts().into_iter().find(|id| *id != stays)?;
        let merge = json!({"merge": {"contact_id": goes}});
        let reply = self.shop.post(&format!("/v2/contacts/{stays}/merge"), merge).await;
        self.outcome(format!("merge {goes} into {stays}"), reply, &[])?;
        for contact in &mut self.contacts {
            if *contact.merged_into.as_ref().unwrap_or(&contact.id) == goes {
                contact.merged_into = Some(stays.clone());
            }
        }
        self.add_contact().await;
        Some(())
    }

    /// Today, by the model.
    pub fn account_of(&self, customer: &Customer) -> Account {
        let mut account = Account::default();
        for (place, known) in self.invoices.iter().enumerate() {
            if self.customer_of(&known.record).as_ref() == Some(customer) {
                let receivable = self.model.receivable_on(place, self.today());
                account.owed.add(text(&known.record["currency"]), receivable.max(0));
                account.credit.add(text(&known.record["currency"]), (-receivable).max(0));
            }
        }
        for (place, payment) in self.payments.iter().enumerate() {
            if self.contact_of(&payment.record).map(Customer::Contact).as_ref() == Some(customer) {
                let credit = self.model.held_on(Holder::Credit(place), self.today());
                account.credit.add(text(&payment.record["currency"]), credit);
            }
        }
        account
    }

    /// A day keeps the customers that it was closed with, also once reopened, so it is passed over.
    pub async fn check_accounts(&mut self) {
        let today = self.today();
        if Some(today) <= self.once_closed_through {
            return;
        }
        for id in self.present_contacts() {
            let answer = self.shop.list(&format!("contacts/{id}/account")).await;
            let column = |name: &str| Sums::of_column(rows(&answer), name);
            let what = |name: &str| format!("the model and the {name} of {id}");
            let account = self.account_of(&Customer::Contact(id.clone()));
            self.compare(today, &what("owed"), &account.owed, &column("owed"));
            self.compare(today, &what("credit"), &account.credit, &column("credit"));
            self.compare(today, &what("balance"), &account.balance(), &column("balance"));
        }
    }
}
