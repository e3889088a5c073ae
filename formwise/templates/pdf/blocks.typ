// One function for each kind of block.
#let doc = json(bytes(sys.inputs.document))
#let colour = doc.colours.pairs().map(((name, hex)) => (name, rgb(hex))).to-dict()
#let tones = (plain: colour.quiet, caution: colour.caution, alert: colour.alert)

#let styled(words, style) = {
  if style == "plain" { words }
  else if style == "strong" { text(weight: 600, words) }
  else if style == "alert" { text(weight: 600, fill: colour.alert, words) }
  else if style == "undefined" { text(weight: 400, style: "italic", fill: colour.quiet, words) }
  else { text(weight: 600, fill: colour.quiet, words) }
}

#let caption(it, continued: false) = block(sticky: true, above: 1.5em, below: 0.7em, {
  set text(size: 0.95em, weight: 600)
  if it.number != "" { text(fill: colour.accent, it.number) + " " + h(0.4em) }
  it.caption
  if continued { text(weight: 400, fill: colour.quiet, " (continued)") }
})

#let notes(lines, sticky: false) = if lines.len() > 0 {
  block(above: 6pt, below: 1.4em, sticky: sticky, {
    set text(size: 8pt, fill: colour.quiet)
    set par(leading: 0.5em, spacing: 0.65em)
    for line in lines { par(line) }
  })
}

#let panel(it, pad: 0.42em, top-rule: true) = {
  set text(size: it.size * 1pt)
  set par(leading: 0.45em)
  set table.cell(breakable: false)
  table(
    columns: it.widths.map(width => width * 1pt),
    align: (x, y) => (if it.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 0.45em, y: pad),
    fill: (_, y) => if y == 0 { colour.wash },
    stroke: (_, y) => (
      top: if y == 0 and top-rule { 0.9pt + colour.accent },
      bottom: if y == 0 { 0.5pt + colour.muted } else { 0.4pt + colour.grid },
    ),
    table.header(..it.header.map(title => text(weight: 600, title))),
    ..it.cells.map(((words, style)) => styled(words, style)),
    ..if top-rule { (table.hline(stroke: 0.6pt + colour.muted),) },
  )
}

#let chart(source, width, alt) = image(bytes(source), format: "svg", width: width * 1pt, alt: alt)

#let paragraph(it) = {
  let boxed = block.with(width: 100%, inset: (x: 9pt, y: 7pt))
  if it.style == "note" { par(text(0.85em, colour.quiet, it.text)) }
  else if it.style == "caution" { boxed(fill: rgb("#fcf6e9"), stroke: (left: 2pt + colour.caution), par(it.text)) }
  else if it.style == "formula" { boxed(fill: colour.wash, breakable: false, par(leading: 0.8em, it.text)) }
  else if it.style == "reference" { set text(0.9em); par(hanging-indent: 1.5em, it.text) }
  else { par(it.text) }
}

// Each tone has its own sign, so that it shows without colour.
#let bullets(it) = list(marker: none, body-indent: 0pt, spacing: 0.8em, ..it.entries.map(entry => {
  let sign = (plain: "•", caution: "◆", alert: "▲").at(entry.tone)
  let lead = if entry.lead != "" { styled(entry.lead, if entry.tone == "alert" { "alert" } else { "strong" }) + " " }
  let size = if entry.tone == "plain" { 1em } else { 0.8em }
  par(hanging-indent: 12pt, box(width: 12pt, text(size, tones.at(entry.tone), sign)) + lead + entry.text)
}))

#let key-figures(it) = {
  set par(leading: 0.42em)
  block(breakable: false, above: 1.1em, below: 1.2em, grid(
    columns: (1fr,) * it.across,
    gutter: 2pt,
    ..it.figures.map(figure => grid.cell(fill: colour.wash, inset: (x: 8pt, y: 0.7em), stack(
      spacing: 0.55em,
      text(0.85em, colour.quiet, figure.label),
      text(1.7em, colour.accent, weight: 600, styled(figure.value, figure.style)),
      ..if figure.detail != "" { (text(0.8em, colour.quiet, figure.detail),) },
    ))),
  ))
  notes(it.notes)
}

#let data-table(it) = for (index, band) in it.bands.enumerate() {
  let last = index == it.bands.len() - 1
  let folded = band.len() > 1
  let pad = if it.rows > 24 { 0.34em } else { 0.45em }
  block(breakable: not folded and (it.rows > 14 or it.tall), above: 1.5em, below: 1.5em, {
    caption(it, continued: index > 0)
    if folded {
      grid(columns: band.len(), column-gutter: 16pt, ..band.map(panel.with(pad: pad)))
    } else {
      panel(band.first(), pad: pad)
    }
    if last { notes(it.notes) }
  })
}

#let charts(it) = block(breakable: it.charts.len() > 4, above: 1.5em, below: 1.4em, {
  caption(it)
  grid(
    columns: calc.clamp(it.charts.len(), 1, 2),
    gutter: 14pt,
    align: bottom,
    ..it.charts.map(source => chart(source, it.width, it.alt)),
  )
})

#let card(it, width) = block(
  width: 100%, breakable: it.rows > 30, above: 5pt, below: 0pt, inset: (top: 5pt),
  stroke: (top: 0.5pt + colour.rule),
  grid(
    columns: (1fr, width * 1pt),
    column-gutter: 16pt,
    {
      block(below: 4pt, {
        set text(size: 8pt)
        set par(leading: 0.5em)
        text(9.5pt, colour.accent, weight: 600, it.title)
        " " + h(4pt) + text(colour.quiet, it.subtitle)
        for badge in it.badges {
          " " + h(4pt) + text(tones.at(badge.tone), weight: 600, (badge.lead + " " + badge.text).trim())
        }
      })
      for part in it.panels { panel(part, pad: 0.3em, top-rule: false) }
    },
    if it.chart != none { chart(it.chart, width, it.alt) },
  ),
)

#let cards(it) = {
  caption(it)
  notes(it.notes, sticky: true)
  for one in it.cards { card(one, it.width) }
  v(1.2em, weak: true)
}

#let subheading(it) = {
  show heading: set text(size: 10pt, fill: colour.ink) if it.level == 3
  let number = if it.number != "" { (..) => it.number }
  heading(it.text, level: it.depth, numbering: number, ..if it.level == 3 { (outlined: false) })
}

#let draw(it) = (
  Heading: subheading,
  Paragraph: paragraph,
  Bullets: bullets,
  KeyFigures: key-figures,
  Table: data-table,
  Figure: charts,
  Cards: cards,
).at(it.kind)(it)
