//! Saved methods and automatic charges, which this adapter refuses so far.

use async_trait::async_trait;
use shared::Result;
use shared::domain::attempt::Attempt;
use shared::domain::autopay::{SavedMethod, Setup};
use shared::domain::refusal::PayRefusal;
use shared::ports::{Checkout, SavedMethods, Session, SetupOutcome, SetupPage};

use super::client::Account;

#[async_trait]
impl SavedMethods for Account {
    async fn open_setup(&self, _: SetupPage<'_>) -> Result<Session> {
        Err(PayRefusal::Method.into())
    }

    async fn look_up_setup(&self, _: &Setup, _: &str) -> Result<SetupOutcome> {
        Err(PayRefusal::Method.into())
    }

    async fn remove_method(&self, _: &str) -> Result<()> {
        Err(PayRefusal::Method.into())
    }

    async fn prepare_charge(&self, _: Checkout<'_>, _: &SavedMethod) -> Result<Option<String>> {
        Err(PayRefusal::Method.into())
    }

    async fn confirm_charge(&self, _: &Attempt, _: &str) -> Result<()> {
        Err(PayRefusal::Method.into())
    }
}
