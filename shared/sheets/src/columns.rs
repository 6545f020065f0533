//! Finds the header, and keeps of each later row only the columns that matter.

use shared::domain::limits;

use crate::Fault;

/// The header may stand this far below a title.
pub const HEADER_WITHIN: usize = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Number,
    Title,
    Customer,
    Email,
    Issued,
    Due,
    Amount,
    Currency,
    /// Of our own export.
    Id,
    State,
    Paid,
}

/// Names for what is left to pay. As the amount, they win over a total.
const BALANCES: &str = "remainingbalance openbalance balancedue amountremaining amountoutstanding \
    outstandingamount outstanding openamount amountdue invoiceamountdue dueamount totaldue balance \
    remaining unpaid unpaidamount amountowed owed offenerbetrag restbetrag offen saldo pendiente \
    importependiente saldopendiente resteapayer restantdu restedu solde soldedu montantdu";

/// Each column's names without case, accents and signs. An earlier name wins.
const NAMES: [(Column, &str); 11] = [
    (
        Column::Number,
        "invoicenumber invoiceno invoicenr invoicenum invoiceid invno invnumber inv invoice \
         documentnumber docnumber number no nr num rechnungsnummer rechnungsnr rechnung \
         numerodefactura numerodefacture nodefacture ndefacture factura facture numero reference \
         ref",
    ),
    (
        Column::Title,
        "title invoicetitle description subject memo details item project titel betreff \
         beschreibung titulo concepto descripcion titre objet libelle",
    ),
    (
        Column::Customer,
        "customername customer clientname client companyname company billto contactname contact \
         debtor payer name kunde kundenname cliente",
    ),
    (
        Column::Email,
        "email emailaddress customeremail clientemail billingemail contactemail mail emailadresse \
         correo correoelectronico courriel",
    ),
    (
        Column::Issued,
        "issuedate invoicedate dateissued issued date rechnungsdatum datum fecha fechadeemision \
         datedefacture",
    ),
    (
        Column::Due,
        "duedate due datedue dueon dueby paymentdue paymentduedate payby deadline falligam fallig \
         falligkeit falligkeitsdatum vencimiento fechadevencimiento echeance datedecheance",
    ),
    (
        Column::Amount,
        "amount invoiceamount totalamount invoicetotal total grandtotal sum value price betrag \
         summe gesamtbetrag importe montant",
    ),
    (Column::Currency, "currency currencycode ccy cur wahrung moneda divisa devise"),
    (Column::Id, "id"),
    (Column::State, "status invoicestatus paymentstatus statut estado zahlungsstatus state"),
    (
        Column::Paid,
        "amountpaid paidamount invoiceamountpaid totalpaid paid payments received bezahlt gezahlt \
         pagado cobrado paye regle",
    ),
];

/// In lower case, without accents, signs, and what stands in brackets.
pub fn folded(text: &str) -> String {
    let plain = |letter| match letter {
        'à' | 'á' | 'â' | 'ä' => 'a',
        'è' | 'é' | 'ê' | 'ë' => 'e',
        'í' | 'î' | 'ï' => 'i',
        'ó' | 'ô' | 'ö' => 'o',
        'ù' | 'ú' | 'û' | 'ü' => 'u',
        other => other,
    };
    let letters = text.chars().take(80).take_while(|letter| !"([".contains(*letter));
    letters.flat_map(char::to_lowercase).map(plain).filter(char::is_ascii_alphanumeric).collect()
}

/// A workbook knows its numbers and dates. In a text file everything is text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Cell {
    #[default]
    Empty,
    Text(Box<str>),
    /// Plain digits with a decimal point.
    Number(Box<str>),
    Day(jiff::civil::Date),
}

impl Cell {
    pub fn text(text: &str) -> Self {
        match text
            .trim_matches(|it: char| it.is_whitespace() || it == '\u{feff}' || it == '\u{200b}')
        {
            "" => Self::Empty,
            text => Self::Text(text.into()),
        }
    }

    pub fn shown(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Number(text) => text.to_string(),
            Self::Day(day) => day.to_string(),
        }
    }
}

pub struct Row {
    pub number: usize,
    cells: [Cell; NAMES.len()],
    /// It has a value to the right of the header's last column.
    pub overflows: bool,
}

impl Row {
    pub fn get(&self, column: Column) -> &Cell {
        &self.cells[column as usize]
    }
}

/// Each column's place and its header's own text.
type Places = [Option<(usize, String)>; NAMES.len()];

#[derive(Default)]
pub struct Table {
    places: Option<Places>,
    header_row: usize,
    width: usize,
    /// Two columns have this same header.
    twice: Option<String>,
    rows_above: usize,
    pub rows: Vec<Row>,
}

/// How many of our columns the row names.
pub fn recognised(cells: &[Cell]) -> usize {
    places(cells).iter().flatten().count()
}

fn places(cells: &[Cell]) -> Places {
    let names: Vec<String> = cells.iter().map(|cell| folded(&cell.shown())).collect();
    NAMES.map(|(column, known)| {
        // "Amount EUR" is an amount.
        let fits = |name: &str, known: &str| {
            name.strip_prefix(known).is_some_and(|rest| {
                rest.is_empty()
                    || (known.len() > 4
                        && shared::domain::money::Currency::from_code(rest).is_some())
            })
        };
        let place = BALANCES
            .split(' ')
            .filter(|_| column == Column::Amount)
            .chain(known.split(' '))
            .find_map(|known| names.iter().position(|name| fits(name, known)))?;
        Some((place, cells[place].shown()))
    })
}

impl Table {
    pub fn header(&self, column: Column) -> Option<&String> {
        self.places.as_ref()?[column as usize].as_ref().map(|(_, text)| text)
    }

    /// Whether its amounts are what is left to pay, and not totals.
    pub fn has_balances(&self) -> bool {
        self.header(Column::Amount)
            .is_some_and(|text| BALANCES.split(' ').any(|name| folded(text).starts_with(name)))
    }

    /// False once it is clear that there is no header.
    pub fn add(&mut self, number: usize, mut cells: Vec<Cell>) -> Result<bool, Fault> {
        let width = cells.iter().rposition(|cell| *cell != Cell::Empty).map_or(0, |last| last + 1);
        match &self.places {
            _ if width == 0 => {}
            None if recognised(&cells) >= 2 => {
                let found = places(&cells);
                let repeated = |(_, text): &&(usize, String)| {
                    cells.iter().filter(|it| it.shown().eq_ignore_ascii_case(text)).count() > 1
                };
                self.twice = found.iter().flatten().find(repeated).map(|(_, text)| text.clone());
                (self.places, self.header_row, self.width) = (Some(found), number, width);
            }
            None => self.rows_above += 1,
            Some(_) if self.rows.len() == limits::IMPORT_ROWS => {
                return Err(Fault::of_file(format!(
                    "A file may have at most {} rows. Split it.",
                    limits::IMPORT_ROWS
                )));
            }
            Some(places) => {
                let mut take = |place: &Option<(usize, String)>| {
                    cells.get_mut(place.as_ref()?.0).map(std::mem::take)
                };
                let cells = std::array::from_fn(|column| take(&places[column]).unwrap_or_default());
                self.rows.push(Row { number, cells, overflows: width > self.width });
            }
        }
        Ok(self.rows_above <= HEADER_WITHIN)
    }

    pub fn has_header(&self) -> bool {
        self.places.is_some()
    }

    pub fn is_complete(&self) -> bool {
        self.header(Column::Due).is_some()
            && self.header(Column::Amount).is_some()
            && !self.rows.is_empty()
    }

    /// Refuses a table without the columns that an invoice needs.
    pub fn complete(self) -> Result<Self, Fault> {
        let needed = [(Column::Due, "due date"), (Column::Amount, "amount")];
        let (column, message) = match needed
            .iter()
            .find(|(column, _)| self.header(*column).is_none())
        {
            _ if !self.has_header() => {
                return Err(Fault::of_file(
                    "No header was found. One row must name the columns: due date and amount, and any of invoice number, title, customer, email and currency.",
                ));
            }
            Some((_, name)) => {
                (Some((*name).into()), format!("The header has no column for the {name}."))
            }
            None if self.twice.is_some() => (
                self.twice,
                "Two columns have this name. Rename the one that should not count.".into(),
            ),
            None if self.rows.is_empty() => (None, "There are no rows below the header.".into()),
            None => return Ok(self),
        };
        Err(Fault { row: Some(self.header_row), column, message })
    }
}
