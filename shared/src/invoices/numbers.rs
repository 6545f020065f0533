//! Gapless numbers. A series' counter moves in the transaction that uses its number.

use domain::ids::{CreditNoteId, InvoiceId, LocationId, QuoteId};
use domain::invoice::Invoice;
use domain::is_default;
use domain::location::{Location, LocationPatch};
use domain::numbering::NumberFormat;
use domain::refusal::Refusal;
use futures_util::future::try_join_all;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::access::Owner;
use crate::accounts::locations::{edit_location, save_location};
use crate::records::keys;
use crate::store::{Claim, ClaimSpace, Record, Upgrade, record, same_shape};
use crate::{App, Result, Tx};

/// Numbers are free text and may repeat, so these claims are shared.
pub(crate) const INVOICE_NUMBERS: ClaimSpace<InvoiceId> = ClaimSpace::new("number");
/// Held beside the number's own claim while numbering is on, so that two cannot take it at once.
const UNIQUE_NUMBERS: ClaimSpace<InvoiceId> = ClaimSpace::new("unique");
pub(crate) const CREDIT_NOTE_NUMBERS: ClaimSpace<CreditNoteId> = ClaimSpace::new("credit");
pub(crate) const QUOTE_NUMBERS: ClaimSpace<QuoteId> = ClaimSpace::new("quote");

/// A long run of claimed numbers, as after an import, is passed in steps of this many.
const STRIDE: u64 = 50;

/// What is being numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Numbered {
    #[serde(rename = "number")]
    Invoices,
    #[serde(rename = "credit")]
    CreditNotes,
    #[serde(rename = "quote")]
    Quotes,
    /// By a door. These numbers may have gaps, and are never claimed.
    #[serde(rename = "draft")]
    Drafts,
}

impl Numbered {
    fn name(self) -> &'static str {
        match self {
            Self::Invoices => INVOICE_NUMBERS.name,
            Self::CreditNotes => CREDIT_NOTE_NUMBERS.name,
            Self::Quotes => QUOTE_NUMBERS.name,
            Self::Drafts => "draft",
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Counter {
    pub location: LocationId,
    #[serde(rename = "space")]
    pub numbered: Numbered,
    /// With its year filled in.
    pub series: NumberFormat,
    pub last: u64,
    /// The places that it skipped for a draft which has given its number up. They are used first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub given_back: Vec<u64>,
    /// The first and the last place of each run that the merchant has told it to leave out.
    #[serde(default, skip_serializing_if = "is_default")]
    pub left_out: Vec<(u64, u64)>,
}

record!(
    Counter,
    "counter",
    |counter| {
        keys::counter(&counter.location, counter.numbered.name(), &counter.series.to_string())
    },
    const UPGRADES: &'static [Upgrade] = &[same_shape];
);

impl Counter {
    fn unused(location: &Location, numbered: Numbered, series: NumberFormat) -> Self {
        Self {
            location: location.id.clone(),
            numbered,
            series,
            last: 0,
            given_back: Vec::new(),
            left_out: Vec::new(),
        }
    }

    /// The places whose numbers some record must have.
    pub fn used_places(&self) -> impl Iterator<Item = u64> {
        let mut runs = self.left_out.clone();
        runs.sort_unstable();
        let starts: Vec<u64> =
            [1].into_iter().chain(runs.iter().map(|(_, last)| last + 1)).collect();
        let ends = runs.into_iter().map(|(first, _)| first).chain([self.last + 1]);
        let places = starts.into_iter().zip(ends).flat_map(|(start, end)| start..end);
        places.filter(|place| !self.given_back.contains(place))
    }

    /// It can go back only into the run that it has just left out.
    fn skip_to(&mut self, next: u64) -> Result<(), Refusal> {
        if let Some(place) = self.left_out.iter().position(|(_, last)| *last == self.last) {
            self.last = self.left_out.remove(place).0 - 1;
        }
        if next <= self.last {
            return Err(Refusal::NumberUsed(self.last));
        }
        self.left_out.extend(self.given_back.drain(..).map(|place| (place, place)));
        if next > self.last + 1 {
            self.left_out.push((self.last + 1, next - 1));
        }
        self.last = next - 1;
        Ok(())
    }

    /// The place that the next record gets, as far as one stride shows.
    async fn next_place(&self, app: &App) -> Result<u64> {
        match self.given_back.first() {
            Some(place) => Ok(*place),
            None => Ok(self.next_free(app).await?.unwrap_or(self.last + 1)),
        }
    }

    /// The counter as it is stored, or this one if there is none yet.
    async fn load(&self, app: &App) -> Result<Self> {
        Ok(app
            .store
            .get::<Self>(self.key())
            .await?
            .map_or_else(|| self.clone(), |found| found.value))
    }

    async fn is_free(&self, app: &App, position: u64) -> Result<bool> {
        let number = self.series.number(position);
        Ok(match self.numbered {
            Numbered::Invoices => {
                INVOICE_NUMBERS.holders(app, &self.location, &number).await?.is_empty()
            }
            Numbered::CreditNotes => {
                CREDIT_NOTE_NUMBERS.holders(app, &self.location, &number).await?.is_empty()
            }
            Numbered::Quotes => {
                QUOTE_NUMBERS.holders(app, &self.location, &number).await?.is_empty()
            }
            Numbered::Drafts => true,
        })
    }

    /// The first position within a stride whose number nobody has.
    async fn next_free(&self, app: &App) -> Result<Option<u64>> {
        let first = self.last + 1;
        if self.is_free(app, first).await? {
            return Ok(Some(first));
        }
        let stride = first..first + STRIDE;
        let are_free =
            try_join_all(stride.clone().map(|position| self.is_free(app, position))).await?;
        Ok(stride.zip(are_free).find_map(|(position, is_free)| is_free.then_some(position)))
    }

    /// Moves the counter past a stride of claimed numbers, and says whether there was one.
    async fn skip_stride(&self, tx: &mut Tx) -> Result<bool> {
        let mut counter = self.load(tx).await?;
        let is_all_claimed = counter.next_free(tx).await?.is_none();
        if is_all_claimed {
            counter.last += STRIDE;
            tx.save(&counter);
        }
        Ok(is_all_claimed)
    }
}

/// The first number of the series that nobody has.
async fn next(
    tx: &mut Tx,
    location: &Location,
    numbered: Numbered,
    series: NumberFormat,
) -> Result<String> {
    let unused = Counter::unused(location, numbered, series);
    tx.wait_for_turn(&unused.key()).await;
    let mut counter = unused.load(tx).await?;
    while !counter.given_back.is_empty() {
        let position = counter.given_back.remove(0);
        // Someone may have taken it by hand.
        if counter.is_free(tx, position).await? {
            tx.save(&counter);
            return Ok(counter.series.number(position));
        }
    }
    counter.last = match counter.next_free(tx).await? {
        Some(position) => position,
        None if tx.is_dry_run() => counter.last + STRIDE + 1,
        None => {
            // These stay claimed whatever becomes of this request, so no later one need look again.
            while tx.transact(|apart| Box::pin(unused.skip_stride(apart))).await? {}
            return Err(tx.start_over());
        }
    };
    tx.save(&counter);
    Ok(counter.series.number(counter.last))
}

/// The counter of today's invoices, if numbering is on.
async fn present_counter(app: &App, location: &Location) -> Result<Option<Counter>> {
    let Some(format) = &location.numbering.invoices else { return Ok(None) };
    let series = format.in_year(location.zone.day(app.now()).year());
    Ok(Some(Counter::unused(location, Numbered::Invoices, series).load(app).await?))
}

/// The `{seq}` of the next invoice. `None` while numbering is off, unless it has been set.
pub async fn next_invoice_number(app: &App, location: &Location) -> Result<Option<u64>> {
    match present_counter(app, location).await? {
        Some(counter) => counter.next_place(app).await.map(Some),
        None => Ok(location.numbering.start),
    }
}

/// [`edit_location`], for a patch that may turn numbering on or set the next number.
pub async fn edit_location_and_numbers(
    tx: &mut Tx,
    owner: &Owner,
    patch: &LocationPatch,
) -> Result<Location> {
    let mut location = edit_location(tx, owner, patch).await?;
    let Some(next) = patch.next_invoice_number.or(location.numbering.start) else {
        return Ok(location);
    };
    location.numbering.start = Some(next);
    if let Some(mut counter) = present_counter(tx, &location).await? {
        location.numbering.start = None;
        if counter.next_place(tx).await? != next {
            counter.skip_to(next)?;
            tx.save(&counter);
        }
    }
    save_location(tx, owner, location).await
}

pub(super) async fn next_for_draft(
    tx: &mut Tx,
    location: &Location,
    format: &NumberFormat,
) -> Result<String> {
    let series = format.in_year(location.zone.day(tx.now()).year());
    next(tx, location, Numbered::Drafts, series).await
}

pub(super) async fn next_for_credit_note(
    tx: &mut Tx,
    location: &Location,
    id: &CreditNoteId,
    issued: Date,
) -> Result<String> {
    let series = location.numbering.for_credit_notes().in_year(issued.year());
    let number = next(tx, location, Numbered::CreditNotes, series).await?;
    tx.insert(&CREDIT_NOTE_NUMBERS.claim(&location.id, &number, id));
    Ok(number)
}

pub(crate) async fn next_for_quote(
    tx: &mut Tx,
    location: &Location,
    id: &QuoteId,
    issued: Date,
) -> Result<String> {
    let series = location.numbering.for_quotes().in_year(issued.year());
    let number = next(tx, location, Numbered::Quotes, series).await?;
    tx.insert(&QUOTE_NUMBERS.claim(&location.id, &number, id));
    Ok(number)
}

/// The next number for an invoice that is being issued without one, if numbering is on.
pub(super) async fn next_for_invoice(
    tx: &mut Tx,
    location: &Location,
    id: &InvoiceId,
    issued: Date,
) -> Result<Option<String>> {
    let Some(format) = &location.numbering.invoices else { return Ok(None) };
    let number = next(tx, location, Numbered::Invoices, format.in_year(issued.year())).await?;
    tx.insert(&UNIQUE_NUMBERS.claim(&location.id, &number, id));
    Ok(Some(number))
}

/// For a number that was given by hand: with numbering on, it must be free.
pub(super) async fn reserve(
    tx: &mut Tx,
    location: &Location,
    id: &InvoiceId,
    number: &str,
) -> Result<()> {
    if location.numbering.invoices.is_none() {
        return Ok(());
    }
    if let Some(holder) = INVOICE_NUMBERS.holders(tx, &location.id, number).await?.pop() {
        return Err(Refusal::NumberTaken(holder.to_string()).into());
    }
    tx.insert(&UNIQUE_NUMBERS.claim(&location.id, number, id));
    Ok(())
}

/// For a draft that gives up its number. If the count has skipped that number, the next invoice gets
/// it, so that no gap stays. Says whether that is so.
pub(super) async fn give_back_if_skipped(
    tx: &mut Tx,
    location: &Location,
    draft: &Invoice,
) -> Result<bool> {
    let number = draft.details.number.as_ref().filter(|_| !draft.was_issued());
    let Some((format, number)) = location.numbering.invoices.as_ref().zip(number) else {
        return Ok(false);
    };
    let mut was_skipped = false;
    for (series, position) in format.places_of(number) {
        let mut counter = Counter::unused(location, Numbered::Invoices, series).load(tx).await?;
        let is_left_out =
            counter.left_out.iter().any(|(first, last)| (*first..=*last).contains(&position));
        let is_skipped = position <= counter.last && !is_left_out;
        if is_skipped && !counter.given_back.contains(&position) {
            counter.given_back.push(position);
            counter.given_back.sort_unstable();
        }
        was_skipped |= is_skipped;
        // Also unchanged, so that an invoice which is skipping the number right now starts again.
        tx.save(&counter);
    }
    Ok(was_skipped)
}

/// Every number in use has a claim, whether or not numbering is on.
pub(super) fn move_claim(
    tx: &mut Tx,
    location: &LocationId,
    id: &InvoiceId,
    old: Option<&String>,
    new: Option<&String>,
) {
    if old == new {
        return;
    }
    if let Some(old) = old {
        tx.delete::<Claim<InvoiceId>>(INVOICE_NUMBERS.shared_claim(location, old, id).key());
        UNIQUE_NUMBERS.release(tx, location, old);
    }
    if let Some(new) = new {
        tx.insert(&INVOICE_NUMBERS.shared_claim(location, new, id));
    }
}
