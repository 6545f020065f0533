//! The columns that an import reads, and the names by which a header row may call them.

use shared::domain::money::Currency;

use crate::cell::{Cell, normalized};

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
    /// Beside a balance, it says what has been paid.
    Total,
}

/// Names for what is left to pay. As the amount, they win over a total.
const BALANCES: &str = "remainingbalance openbalance balancedue amountremaining amountoutstanding \
    outstandingamount outstanding openamount amountdue invoiceamountdue dueamount totaldue balance \
    remaining unpaid unpaidamount amountowed owed offenerbetrag restbetrag offen saldo pendiente \
    importependiente saldopendiente resteapayer restantdu restedu solde soldedu montantdu";

/// Each column's names without case, accents and signs. An earlier name wins.
const NAMES: [(Column, &str); 12] = [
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
    (
        Column::Total,
        "invoicetotal totalamount grandtotal total originalamount invoiceamount amount gesamtbetrag \
         betrag importe montant",
    ),
];

pub const COLUMN_COUNT: usize = NAMES.len();

/// The cell of the header row that names a column.
pub struct Heading {
    pub index: usize,
    pub text: String,
}

/// For each [`Column`], its heading if the row has one.
pub type Headings = [Option<Heading>; COLUMN_COUNT];

pub fn find_headings(cells: &[Cell]) -> Headings {
    let names: Vec<String> = cells.iter().map(|cell| normalized(&cell.shown())).collect();
    let mut headings = NAMES.map(|(column, known_names)| {
        let preferred = BALANCES.split(' ').filter(|_| column == Column::Amount);
        let mut candidates = preferred.chain(known_names.split(' '));
        let index = candidates
            .find_map(|known| names.iter().position(|name| is_spelling_of(name, known)))?;
        Some(Heading { index, text: cells[index].shown() })
    });
    let amount = headings[Column::Amount as usize].as_ref();
    let has_balances = amount.is_some_and(|amount| names_a_balance(&amount.text));
    // It is only of use beside a balance, and only where no other column has its name.
    let is_repeated =
        |total: &Heading| names.iter().filter(|name| **name == names[total.index]).count() > 1;
    headings[Column::Total as usize].take_if(|total| !has_balances || is_repeated(total));
    headings
}

/// A name of more than four letters may be followed by a currency, as in "Amount EUR".
fn is_spelling_of(name: &str, known: &str) -> bool {
    match name.strip_prefix(known) {
        None => false,
        Some("") => true,
        Some(rest) => known.len() > 4 && Currency::from_code(rest).is_some(),
    }
}

/// How many of our columns the row names.
pub fn count_headings(cells: &[Cell]) -> usize {
    find_headings(cells).iter().flatten().count()
}

/// Whether the heading names what is left to pay, and not a total.
pub fn names_a_balance(heading: &str) -> bool {
    let heading = normalized(heading);
    BALANCES.split(' ').any(|name| heading.starts_with(name))
}
