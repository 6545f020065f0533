//! What a book's entries add to the sales of saved items.

use jiff::civil::Date;

use super::{Book, BookEntry};
use crate::items::ItemSales;
use crate::ledger::{EntryDetail, EntryKind};

impl BookEntry {
    fn item_sales(&self) -> Option<&ItemSales> {
        self.detail.as_deref().and_then(EntryDetail::items)
    }
}

impl Book {
    /// What the invoice's lines have of them now.
    pub fn items_charged(&self) -> ItemSales {
        let mut charged = self.item_sales.clone();
        let edits = self.later.iter().filter(|entry| entry.kind == EntryKind::Total);
        edits.filter_map(BookEntry::item_sales).for_each(|sold| charged += sold);
        charged
    }

    /// What counts on those days, by the dates that its sales have. An opening balance sold nothing.
    pub fn items_sold(&self, from: Date, to: Date) -> ItemSales {
        let mut in_period = ItemSales::default();
        let Some(issued) = self.issued.filter(|_| !self.is_imported()) else { return in_period };
        let mut count = |day: Date, sold: &ItemSales| {
            if (from..=to).contains(&day) {
                in_period += sold;
            }
        };
        let mut so_far = self.item_sales.clone();
        count(issued, &so_far);
        for (day, entry) in self.dated() {
            if entry.kind.cancels() {
                count(day, &-std::mem::take(&mut so_far));
            } else if let Some(sold) = entry.item_sales() {
                count(day, sold);
                so_far += sold;
            }
        }
        in_period
    }
}
