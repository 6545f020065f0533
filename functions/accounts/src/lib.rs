//! The neighbours of an invoice: everything else that a merchant keeps, and the API's description.

mod autopay;
mod bank_accounts;
mod blacklist;
mod chart_of_accounts;
mod contacts;
mod customers;
mod deliveries;
mod description;
mod door_keys;
mod failed_jobs;
mod gateway;
mod items;
mod locations;
mod mail_log;
mod postbacks;
mod settings;
mod tags;
mod users;
mod webhooks;

use web::Routes;

pub fn routes() -> Routes {
    let groups = [
        contacts::routes,
        customers::routes,
        autopay::routes,
        locations::routes,
        users::routes,
        door_keys::routes,
        gateway::routes,
        bank_accounts::routes,
        tags::routes,
        items::routes,
        settings::routes,
        chart_of_accounts::routes,
        blacklist::routes,
        mail_log::routes,
        postbacks::routes,
        webhooks::routes,
        deliveries::routes,
        failed_jobs::routes,
        description::routes,
    ];
    groups.into_iter().fold(Routes::default(), |all, group| all.merge(group()))
}
