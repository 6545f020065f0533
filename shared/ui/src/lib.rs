//! What the dashboard, the pay page and the sandbox's pages share: the frame of a page and its
//! styles, an invoice's summary, and the session cookie.

pub mod page;
pub mod session;
pub mod summary;
