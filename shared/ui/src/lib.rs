//! What the dashboard, the pay page and the sandbox's pages share: the frame of a page and its
//! styles, the components, an invoice's summary and its pay page, a quote's page, and
//! the cookies of the dashboard and the portal.

pub mod components;
pub mod cookies;
pub mod page;
pub mod pay_page;
pub mod portal;
pub mod quote_page;
pub mod session;
pub mod summary;
