//! Drives duebook over HTTP. Each test has its own server and data folder on loopback, and moves
//! the clock instead of sleeping. Each ends with `verify`, and with no job left stuck.
//!
//! A test that starts with a case's id guards a fault that other
//! invoicing software has shipped.

mod access;
mod accounting;
mod archives;
mod backup;
mod bad_input;
mod books;
mod chart_of_accounts;
mod concurrent_edits;
mod cost;
mod customers;
mod dashboard;
mod dashboard_books;
mod dashboard_customers;
mod dashboard_invoices;
mod dashboard_sending;
mod dashboard_settings;
mod discounts;
mod dismissed_jobs;
mod documents;
mod doors;
mod editor;
mod expands;
mod exports;
mod failing_webhooks;
mod faults;
mod files;
mod final_check;
mod histories;
mod hooks;
mod idempotency;
mod imports;
mod invoices;
mod lambda;
mod lanes;
mod lifecycle;
mod line_ids;
mod lists;
mod live;
mod logs;
mod mail_headers;
mod memory;
mod neighbours;
mod one_server;
mod paying;
mod process;
mod refunds;
mod released;
mod reminders;
mod reports;
mod smtp;
mod sort_order;
mod store_limits;
mod story;
mod stripe;
mod support;
mod template;
mod templates;
mod totals;
mod transactions;
mod two_tabs;
mod users;
mod v2_lines;
