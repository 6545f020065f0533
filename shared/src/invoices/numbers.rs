//! Gapless numbers. A series' counter moves in the transaction that uses its number.

use domain::ids::{InvoiceId, LocationId};
use domain::location::Location;
use domain::numbering::NumberFormat;
use domain::refusal::Refusal;
use futures_util::future::try_join_all;
use serde::{Deserialize, Serialize};

use crate::store::{Claim, Commit, keys, record};
use crate::{App, Error, Result};

/// The space of the numbers that doors give to drafts. They may have gaps, and are never claimed.
pub(crate) const DRAFTS: &str = "draft";
/// A long run of claimed numbers, as after an import, is passed in steps of this many.
const STRIDE: u64 = 50;

#[derive(Serialize, Deserialize)]
pub(crate) struct Counter {
    pub location: LocationId,
    /// The space of its numbers' claims.
    pub space: String,
    /// With its year filled in.
    pub series: NumberFormat,
    pub last: u64,
}
record!(Counter, "counter", |it| keys::counter(&it.location, &it.space, &it.series.to_string()));

/// The ids of the records that have the number.
pub(crate) async fn holders(
    app: &App,
    location: &LocationId,
    space: &str,
    number: &str,
) -> Result<Vec<String>> {
    let claims = app.store.query::<Claim>(keys::claim(location, space, number, "")).await?;
    Ok(claims.into_iter().map(|claim| claim.holder).collect())
}

/// The first number of the series that nobody has.
pub(crate) async fn next(
    app: &App,
    commit: &mut Commit,
    location: &Location,
    space: &str,
    format: &NumberFormat,
) -> Result<String> {
    let series = format.in_year(location.zone.day(app.now()).year());
    let (own, key) = (&location.id, keys::counter(&location.id, space, &series.to_string()));
    let counter =
        |last| Counter { location: own.clone(), space: space.into(), series: series.clone(), last };
    let is_free = async |position| {
        Ok::<_, Error>(
            space == DRAFTS || holders(app, own, space, &series.number(position)).await?.is_empty(),
        )
    };
    loop {
        let before = app.store.get::<Counter>(key.clone()).await?;
        let first = before.as_ref().map_or(0, |it| it.last) + 1;
        let free = match is_free(first).await? {
            true => Some(first),
            false => (first..)
                .zip(try_join_all((first..first + STRIDE).map(is_free)).await?)
                .find_map(|(position, free)| free.then_some(position)),
        };
        if let Some(position) = free {
            commit.save(before.as_ref(), &counter(position));
            return Ok(series.number(position));
        }
        // These are all taken whatever becomes of this request, so no later one need look again.
        let passed =
            Commit::of(|commit| _ = commit.save(before.as_ref(), &counter(first + STRIDE - 1)));
        app.store.commit_apart(passed).await?;
    }
}

/// The next number for an invoice that is being issued without one, if numbering is on.
pub(super) async fn next_for_invoice(
    app: &App,
    commit: &mut Commit,
    location: &Location,
    id: &InvoiceId,
) -> Result<Option<String>> {
    let Some(format) = &location.numbering.invoices else { return Ok(None) };
    let number = next(app, commit, location, Claim::INVOICE_NUMBER, format).await?;
    commit.insert(&Claim::new(&location.id, Claim::UNIQUE_NUMBER, &number, id));
    Ok(Some(number))
}

/// For a number that was given by hand: with numbering on, it must be free.
pub(super) async fn reserve(
    app: &App,
    commit: &mut Commit,
    location: &Location,
    id: &InvoiceId,
    number: &str,
) -> Result<()> {
    if location.numbering.invoices.is_none() {
        return Ok(());
    }
    if let Some(holder) = holders(app, &location.id, Claim::INVOICE_NUMBER, number).await?.pop() {
        return Err(Refusal::NumberTaken(holder).into());
    }
    commit.insert(&Claim::new(&location.id, Claim::UNIQUE_NUMBER, number, id));
    Ok(())
}
