//! The list of customers, with what each owes.

use std::collections::HashMap;
use std::sync::Arc;

use maud::{Markup, html};
use shared::Error;
use shared::domain::ageing::Ageing;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::Customer;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::domain::money::{Currency, Money};
use shared::query::{Cell, Page, Query, Queryable, folded};
use shared::reports::ageing_by_customer;
use ui::components::{Button, Column, EmptyState, Icon, Menu, Notice, Tab, table, tabs};
use web::output::ToCell;

use super::{name, path, pause};
use crate::error::{Answer, Result};
use crate::reports::totals::total_card;
use crate::request::DashboardRequest;
use crate::{export, payments, picker};

/// One of the sums of a customer's ageing.
type Figure = fn(&Ageing) -> Money;

const CREDIT: Figure = |ageing| ageing.credit;

/// The value of the `show` parameter, its tab's name, and the figure that must be above zero.
const GROUPS: [(&str, &str, Option<Figure>); 4] = [
    ("", "All", None),
    ("owing", "With a balance", Some(Ageing::net)),
    ("overdue", "Overdue", Some(Ageing::overdue)),
    ("credit", "With credit", Some(CREDIT)),
];

const ORDERS: [(&str, &str); 3] =
    [("", "Sort by name"), ("balance", "Highest balance first"), ("overdue", "Most overdue first")];

pub struct ListedCustomer {
    pub contact: Arc<Contact>,
    /// For each currency in which they owe or have credit. `None` while the reports are not ready.
    accounts: Option<Vec<(Currency, Ageing)>>,
}

impl Queryable for ListedCustomer {
    fn id(&self) -> &str {
        self.contact.id.as_str()
    }
}

impl ListedCustomer {
    fn amounts(&self, figure: Figure) -> impl Iterator<Item = (Currency, Money)> {
        let accounts = self.accounts.iter().flatten();
        let amounts = accounts.map(move |(currency, ageing)| (*currency, figure(ageing)));
        amounts.filter(|(_, money)| *money != Money::ZERO)
    }

    /// A line for each currency.
    pub fn cell(&self, request: &DashboardRequest, figure: Figure) -> Markup {
        html! {
            @for (currency, money) in self.amounts(figure) { div { (request.money(currency.of(money))) } }
            @if self.amounts(figure).next().is_none() { span.muted { "—" } }
        }
    }

    fn largest(&self, figure: Figure, counts: impl Fn(Currency) -> bool) -> Cell<'static> {
        let amounts = self.amounts(figure).filter(|(currency, _)| counts(*currency));
        let numbers = amounts.map(|(currency, money)| currency.of(money).decimal());
        Cell::Number(numbers.max().unwrap_or_default())
    }
}

fn sort_name(listed: &ListedCustomer) -> Cell<'_> {
    let details = &listed.contact.details;
    details.company.as_ref().or(details.first_name.as_ref()).or(details.last_name.as_ref()).cell()
}

/// Currencies are never compared: the merchant's own decides, and the others only among equals.
pub fn sort_by(request: &DashboardRequest, query: &mut Query<ListedCustomer>, figure: Figure) {
    let own = request.who.location.currency;
    query.sort(move |listed| listed.largest(figure, |currency| currency == own), true);
    query.sort(move |listed| listed.largest(figure, |currency| currency != own), true);
}

/// Adds the request's search to the query, and the name as its last order.
pub async fn find(
    request: &DashboardRequest,
    mut query: Query<ListedCustomer>,
) -> Result<Page<ListedCustomer>> {
    query.sort(sort_name, false);
    if let Some(part) = request.query.get("q").map(folded) {
        query.filter(move |listed| picker::matches(&listed.contact, &part));
    }
    let mut accounts = accounts(request).await?;
    let contacts = request.app.rows::<Contact>(request.location()).await?;
    let listed = contacts.iter().filter(|contact| !contact.deleted).map(|contact| ListedCustomer {
        accounts: accounts.as_mut().map(|all| all.remove(&contact.id).unwrap_or_default()),
        contact: contact.clone(),
    });
    Ok(query.run(listed.collect()))
}

async fn accounts(
    request: &DashboardRequest,
) -> Result<Option<HashMap<ContactId, Vec<(Currency, Ageing)>>>> {
    let rows = match ageing_by_customer(&request.app, &request.who.location, request.today()).await
    {
        Err(Error::NotReady) => return Ok(None),
        rows => rows?,
    };
    let mut accounts = HashMap::<_, Vec<_>>::new();
    for row in rows {
        if let Some(Customer::Contact(id)) = row.customer {
            accounts.entry(id).or_default().push((row.currency, row.ageing));
        }
    }
    Ok(Some(accounts))
}

pub async fn show(request: DashboardRequest) -> Answer {
    let format = request.export_format();
    let mut query = Query::<ListedCustomer>::default();
    let group = request.query.get("show").unwrap_or_default();
    if let Some((_, _, Some(figure))) = GROUPS.into_iter().find(|(key, ..)| *key == group) {
        query.filter(move |listed| listed.amounts(figure).any(|(_, money)| money.is_positive()));
    }
    match request.query.get("sort") {
        Some("balance") => sort_by(&request, &mut query, Ageing::net),
        Some("overdue") => sort_by(&request, &mut query, Ageing::overdue),
        _ => {}
    }
    let page = find(&request, query).await?;
    if let Some(format) = format {
        let contacts: Vec<_> = page.rows.iter().map(|listed| listed.contact.clone()).collect();
        return request.export(format, &export::CUSTOMERS, &contacts).await;
    }
    let is_filtered = ["q", "show"].iter().any(|name| request.query.get(name).is_some());
    if page.total == 0 && !is_filtered {
        return request
            .page("Customers", html! {}, html! { section.card { (none_yet(&request)) } })
            .await;
    }
    let content = html! {
        (filters(&request, group))
        @if page.rows.iter().any(|listed| listed.accounts.is_none()) {
            (Notice::info("The balances are being prepared. They will be here in a few minutes."))
        } @else if page.total > 0 {
            (totals(&request, &page.rows))
        }
        section.card {
            @if page.total == 0 { (none_found(&request)) } @else { (rows(&request, request.slice_of(&page.rows))) }
            (request.pager(page.total))
        }
    };
    let mut menu = Menu::new("More").link("Export CSV", request.export_url());
    if request.is_staff() {
        menu = menu.link("Send statements", request.url("/reports/statement/all"));
    }
    let tools = html! { (menu) (payments::receive_button(&request, "")) (new_button(&request)) };
    request.page("Customers", tools, content).await
}

fn new_button(request: &DashboardRequest) -> Markup {
    let button = Button::link("New customer", request.url("/customers/new"));
    html! { @if request.is_staff() { (button.primary().icon(Icon::Plus)) } }
}

fn filters(request: &DashboardRequest, group: &str) -> Markup {
    let form = request.filters();
    let groups = GROUPS.map(|(key, name, _)| Tab {
        url: request.here(&[("show", key)]),
        name: name.into(),
        is_here: key == group,
    });
    html! {
        (tabs("Balance", groups))
        form.filters role="search" aria-label="Customers" action=(request.url("/customers")) {
            input type="hidden" name="show" value=(group);
            (form.input("search", "q", "Search customers").placeholder("Name or email").without_label())
            (form.select("sort", "Sort by", ORDERS).without_label())
            (Button::new("Filter"))
            @if request.query.get("q").is_some() { (Button::link("Clear", request.here(&[("q", "")])).quiet()) }
        }
    }
}

/// Of all that the filters keep, on all pages.
fn totals(request: &DashboardRequest, customers: &[Arc<ListedCustomer>]) -> Markup {
    let card = |label: &str, figure: Figure| {
        let amounts = customers.iter().flat_map(|listed| listed.amounts(figure));
        total_card(request, label, amounts.map(|(currency, money)| currency.of(money)))
    };
    html! {
        dl.figures.four {
            div.card { dt { "Customers" } dd { (request.number(customers.len())) } }
            (card("Balance", Ageing::net))
            (card("Overdue", Ageing::overdue))
            (card("Credit", CREDIT))
        }
    }
}

fn none_yet(request: &DashboardRequest) -> EmptyState {
    let advice = "Add the people and companies that you bill. You can also add one while you write an invoice.";
    EmptyState::new(Icon::Customers, "No customers yet", advice).actions(new_button(request))
}

fn none_found(request: &DashboardRequest) -> EmptyState {
    EmptyState::new(
        Icon::Search,
        "No customers match",
        "Try another tab, or a part of the name or the email.",
    )
    .actions(Button::link("Show all customers", request.url("/customers")))
}

fn row_menu(request: &DashboardRequest, contact: &Contact) -> Menu {
    let url = |path: &str| request.url(format_args!("{path}?contact_id={}", contact.id));
    let mut menu = Menu::about(&name(contact));
    if request.is_staff() {
        menu = menu.link("New invoice", url("/invoices/new"));
        menu = menu.link("New quote", url("/quotes/new"));
        menu = menu.link("Receive payment", url("/payments/new"));
    }
    menu.link("Statement", url("/reports/statement"))
}

fn rows(request: &DashboardRequest, customers: &[Arc<ListedCustomer>]) -> Markup {
    let columns = [
        Column::text("Name"),
        Column::text("Email").wide_only(),
        Column::text("City").wide_only(),
        Column::figure("Overdue").wide_only(),
        Column::figure("Balance"),
        Column::figure("Actions"),
    ];
    let rows = html! {
        @for listed in customers {
            @let contact = &listed.contact;
            tr {
                th scope="row" {
                    a href=(request.url(path(&contact.id))) { bdi { (name(contact)) } }
                    (pause::badge(contact, request.today()))
                    @for (currency, money) in listed.amounts(Ageing::overdue) {
                        div.narrow.small.wrong { (request.money(currency.of(money))) " overdue" }
                    }
                }
                td.wide { (contact.details.email.as_ref().map_or("—", Email::as_str)) }
                td.wide { bdi { (contact.details.address.city.as_deref().unwrap_or("—")) } }
                td.figure.wide.wrong { (listed.cell(request, Ageing::overdue)) }
                td.figure { (listed.cell(request, Ageing::net)) }
                td.figure { (row_menu(request, contact)) }
            }
        }
    };
    table("Table of customers", &columns, rows)
}
