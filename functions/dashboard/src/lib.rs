//! The merchant's web application. Its forms are read into the core's commands.

mod archives;
mod changes;
mod charts;
mod customers;
mod editor;
mod error;
mod export;
mod form;
mod frame;
mod home;
mod import;
mod invoices;
mod journal;
mod pause;
mod payments;
mod recurring;
mod reports;
mod request;
mod screens;
mod settings;
mod sign_in;
mod table;
mod uploads;

use crate::screens::Screens;

pub fn routes() -> web::Routes {
    let groups = [
        home::screens,
        invoices::screens,
        customers::screens,
        payments::screens,
        recurring::screens,
        reports::screens,
        journal::screens,
        archives::screens,
        import::screens,
        settings::screens,
        uploads::screens,
    ];
    let screens =
        groups.into_iter().fold(sign_in::screens(Screens::default()), |all, group| group(all));
    screens.0.not_found_page(ui::page::not_found)
}
