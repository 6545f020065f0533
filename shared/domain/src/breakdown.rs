//! An amount as net and tax by rate.

use std::ops::{AddAssign, Neg};

use serde::{Deserialize, Serialize};

use crate::is_default;
use crate::money::Money;
use crate::tax::Tax;
use crate::totals::{apportion, in_proportion};

/// Its parts are in the order of their taxes, and none is all zeros.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Breakdown(Vec<Part>);

/// What falls under one combination of taxes, or under none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub net: Money,
    /// Each tax with its amount, in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub taxes: Vec<(Tax, Money)>,
}

/// A net that carries two taxes is in the totals of both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RateTotal {
    /// `None` for what carries no tax.
    pub tax: Option<Tax>,
    pub net: Money,
    pub amount: Money,
}

impl Part {
    pub fn rates(&self) -> impl Iterator<Item = &Tax> {
        self.taxes.iter().map(|(tax, _)| tax)
    }

    pub fn tax(&self) -> Money {
        self.taxes.iter().map(|(_, amount)| *amount).sum()
    }

    pub fn gross(&self) -> Money {
        self.net + self.tax()
    }

    fn is_zero(&self) -> bool {
        self.net == Money::ZERO && self.taxes.iter().all(|(_, amount)| *amount == Money::ZERO)
    }

    /// The same rates in the same proportion, for that amount with tax.
    fn scaled_to(&self, gross: Money) -> Self {
        let scaled = |(tax, amount): &(Tax, Money)| {
            (tax.clone(), in_proportion(*amount, gross, self.gross()))
        };
        let mut part = Self { net: Money::ZERO, taxes: self.taxes.iter().map(scaled).collect() };
        part.net = gross - part.tax();
        part
    }
}

impl Breakdown {
    pub fn untaxed(net: Money) -> Self {
        Self::from_iter([Part { net, taxes: Vec::new() }])
    }

    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    /// The part with the same taxes as that one.
    pub fn part_like(&self, other: &Part) -> Option<&Part> {
        self.0.iter().find(|part| part.rates().eq(other.rates()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn net(&self) -> Money {
        self.0.iter().map(|part| part.net).sum()
    }

    pub fn tax(&self) -> Money {
        self.0.iter().map(Part::tax).sum()
    }

    pub fn gross(&self) -> Money {
        self.0.iter().map(Part::gross).sum()
    }

    /// What carries no tax comes first.
    pub fn by_rate(&self) -> Vec<RateTotal> {
        let mut totals: Vec<RateTotal> = Vec::new();
        for part in &self.0 {
            if part.taxes.is_empty() {
                totals.push(RateTotal { tax: None, net: part.net, amount: Money::ZERO });
            }
            for (tax, amount) in &part.taxes {
                let tax = Some(tax.clone());
                match totals.binary_search_by(|total| total.tax.cmp(&tax)) {
                    Ok(place) => {
                        totals[place].net += part.net;
                        totals[place].amount += *amount;
                    }
                    Err(place) => {
                        totals.insert(place, RateTotal { tax, net: part.net, amount: *amount });
                    }
                }
            }
        }
        totals
    }

    /// That amount with tax, spread over these rates in proportion.
    pub fn scaled_to(&self, gross: Money) -> Self {
        if gross == self.gross() {
            return self.clone();
        }
        if self.gross() == Money::ZERO {
            return Self::untaxed(gross);
        }
        let weights: Vec<Money> = self.0.iter().map(Part::gross).collect();
        let shares = apportion(gross, &weights);
        self.0.iter().zip(shares).map(|(part, share)| part.scaled_to(share)).collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut difference = -other.clone();
        difference += self;
        difference
    }

    fn add_part(&mut self, part: &Part) {
        match self.0.binary_search_by(|own| own.rates().cmp(part.rates())) {
            Ok(place) => {
                let own = &mut self.0[place];
                own.net += part.net;
                for ((_, sum), (_, amount)) in own.taxes.iter_mut().zip(&part.taxes) {
                    *sum += *amount;
                }
                if own.is_zero() {
                    self.0.remove(place);
                }
            }
            Err(_) if part.is_zero() => {}
            Err(place) => self.0.insert(place, part.clone()),
        }
    }
}

impl FromIterator<Part> for Breakdown {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.add_part(&part);
        }
        sum
    }
}

impl AddAssign<&Breakdown> for Breakdown {
    fn add_assign(&mut self, other: &Self) {
        for part in &other.0 {
            self.add_part(part);
        }
    }
}

impl Neg for Breakdown {
    type Output = Self;

    fn neg(mut self) -> Self {
        for part in &mut self.0 {
            part.net = -part.net;
            for (_, amount) in &mut part.taxes {
                *amount = -*amount;
            }
        }
        self
    }
}
