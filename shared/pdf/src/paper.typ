// Places the text of render::paper::Paper. It adds no words and computes nothing.
#let paper = json("data.json")
#let muted = rgb("#596172")
#let hairline = 0.5pt + rgb("#d5d9e0")

#set document(title: paper.heading, author: paper.merchant)
#set text(
  font: ("Noto Sans", "DejaVu Sans", "Droid Sans Fallback"),
  size: 9.5pt,
  fill: rgb("#1a1f2b"),
  lang: paper.language,
  ligatures: false,
)
#set page(
  paper: if paper.size == "letter" { "us-letter" } else { "a4" },
  margin: (x: 19mm, top: 20mm, bottom: 24mm),
  background: place(top, rect(width: 100%, height: 2.2mm, fill: rgb(paper.colour))),
  footer: text(size: 8pt, fill: muted, grid(
    columns: (1fr, auto),
    column-gutter: 8mm,
    paper.footer, context [#paper.page #counter(page).display("1 / 1", both: true)],
  )),
)

#grid(
  columns: (1fr, 42%),
  column-gutter: 8mm,
  align: (left + horizon, right + horizon),
  {
    text(size: 21pt, weight: "bold", paper.heading)
    if paper.stamp != none {
      h(4mm)
      box(stroke: 0.9pt + muted, radius: 2pt, inset: 4pt, text(weight: "bold", fill: muted, paper.stamp))
    }
  },
  if paper.has_logo {
    box(height: 16mm, image(read("logo", encoding: none), height: 100%, fit: "contain", alt: paper.merchant))
  } else {
    text(size: 13pt, weight: "bold", paper.merchant)
  },
)
#v(4mm)

#grid(
  columns: 2,
  column-gutter: 7mm,
  row-gutter: 2.3mm,
  ..paper.facts.map(fact => (text(fill: muted, fact.label), fact.value)).flatten(),
)
#v(5mm)

#grid(
  columns: (1fr,) * calc.max(2, paper.parties.len()),
  column-gutter: 7mm,
  ..paper.parties.map(((label, name, ..rest)) => {
    (text(fill: muted, label), strong(name), ..rest.map(line => [#line])).join(linebreak())
  }),
)
#v(5mm)

#if paper.title != none { block(sticky: true, text(size: 13pt, weight: "bold", paper.title)) }
#if paper.introduction != none { block(text(fill: muted, paper.introduction)) }

#let rows(data) = {
  let count = data.header.len()
  table(
    columns: range(count).map(column => if column == data.wide { 1fr } else { auto }),
    align: range(count).map(column => if column > data.wide { right } else { left }),
    inset: range(count).map(column => (left: if column == 0 { 0pt } else { 5mm }, right: 0pt, y: 2.4mm)),
    stroke: (x: none, top: none, bottom: hairline),
    table.header(..data.header.map(label => text(size: 8.5pt, fill: muted, label))),
    ..data.rows.enumerate().map(((place, (first, ..rest))) => {
      let address = data.links.at(place, default: none)
      (if address == none { first } else { link(address, underline(first)) }, ..rest)
    }).flatten(),
  )
}

#let sums(data) = table(
  columns: (1fr, auto),
  align: (left, right),
  inset: (x: 0pt, y: 2mm),
  stroke: (_, row) => if row > 0 and data.sums.at(row).is_sum { (top: hairline) },
  ..data.sums.map(row => {
    let cells = (row.label, row.amount)
    if row.is_sum { cells.map(strong) } else { cells }
  }).flatten(),
)

#for data in paper.tables {
  if data.aside {
    block(width: 52%, text(size: 8.5pt, rows(data)))
  } else {
    rows(data)
    pad(left: 52%, block(breakable: data.sums.len() > 12, sums(data)))
  }
}
#v(3mm)

#for note in paper.notes { block(note) }

#let transfer(data) = {
  let details = {
    block(below: 2.6mm, strong(data.heading))
    grid(
      columns: 2,
      column-gutter: 5mm,
      row-gutter: 2mm,
      ..data.facts.map(fact => (text(fill: muted, fact.label), fact.value)).flatten(),
    )
    if data.advice != none { block(above: 2.8mm, text(size: 8pt, fill: muted, data.advice)) }
  }
  block(width: 100%, breakable: false, stroke: hairline, radius: 2mm, inset: 4mm, {
    if data.code == none { details } else {
      let caption = align(center, text(size: 7.5pt, data.code.label))
      let code = image("transfer.svg", width: 27mm, alt: data.code.label)
      grid(columns: (27mm, 1fr), column-gutter: 6mm, stack(spacing: 3mm, code, caption), details)
    }
  })
}

#if paper.link == none {
  for data in paper.transfers { transfer(data) }
} else if paper.transfers.len() > 0 {
  // Side by side to save a page, and the two codes far apart, so that a camera sees one.
  let address = paper.link.url
  let code = image("code.svg", width: 20mm, alt: address)
  let online = stack(spacing: 3mm, code, text(size: 7.5pt, paper.link.label))
  block(breakable: false, {
    grid(
      columns: (1fr, 24mm),
      column-gutter: 6mm,
      paper.transfers.map(transfer).join(), pad(top: 4mm, align(center, online)),
    )
    block(above: 2.5mm, width: 100%, align(right, link(address, text(size: 8pt, address))))
  })
} else {
  let label = paper.link.label
  let address = paper.link.url
  v(4mm)
  block(breakable: false, grid(
    columns: (22mm, 1fr),
    column-gutter: 6mm,
    align: horizon,
    image("code.svg", width: 22mm, alt: address),
    [#strong(label) \ #link(address, text(size: 8pt, address))],
  ))
}
