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
  block(above: 6pt, below: if sticky { 7pt } else { 1.4em }, sticky: sticky, breakable: lines.join().len() > 1500, {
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
    inset: (x, _) => (left: it.indents.at(x) * 1pt + 0.45em, right: 0.45em, y: pad),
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

// Text is a string, or pieces of which some are emphasised or linked.
#let words(source) = if type(source) == str { source } else {
  for span in source {
    let piece = if span.bold { strong(span.text) } else { span.text }
    if span.italic { piece = emph(piece) }
    if span.link == none { piece } else { link(span.link, underline(text(colour.accent, piece))) }
  }
}

#let paragraph(it) = {
  let it = (..it, text: words(it.text))
  let boxed = block.with(width: 100%, inset: (x: 9pt, y: 7pt))
  if it.style == "note" { set text(0.85em, colour.quiet); par(it.text) }
  else if it.style == "caution" { boxed(fill: rgb("#fcf6e9"), stroke: (left: 2pt + colour.caution), par(it.text)) }
  else if it.style == "formula" {
    // A run of formulas reads as one box.
    if it.at("joined", default: false) { v(-4pt, weak: true) }
    boxed(fill: colour.wash, breakable: false, par(leading: 0.8em, it.text))
  }
  else if it.style == "reference" { set text(0.9em); par(hanging-indent: 1.5em, it.text) }
  else if it.at("sticky", default: false) { block(sticky: true, par(it.text)) }
  else { par(it.text) }
}

// Each tone has its own sign, so that it shows without colour.
#let bullets(it) = list(marker: none, body-indent: 0pt, spacing: 0.8em, ..it.entries.map(entry => {
  let sign = (plain: "•", caution: "◆", alert: "▲").at(entry.tone)
  let lead = if entry.lead != "" { styled(entry.lead, if entry.tone == "alert" { "alert" } else { "strong" }) + " " }
  par(hanging-indent: 12pt, box(width: 12pt, text(tones.at(entry.tone), sign)) + lead + words(entry.text))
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
  // Notes after a long table could land alone on a later page.
  let notes-first = it.rows > 24
  let pad = if it.rows > 24 { 0.34em } else { 0.45em }
  block(breakable: not folded and (it.rows > 14 or it.tall), above: 1.5em, below: 1.5em, {
    caption(it, continued: index > 0)
    if notes-first and index == 0 { notes(it.notes, sticky: true) }
    if folded {
      grid(columns: band.len(), column-gutter: 16pt, ..band.map(panel.with(pad: pad)))
    } else {
      panel(band.first(), pad: pad)
    }
    if last and not notes-first { notes(it.notes) }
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

#let card(it, width) = block(width: 100%, inset: (top: 4.5pt), stroke: (top: 0.5pt + colour.muted), {
  block(below: 3.5pt, {
    set text(size: 7.5pt)
    set par(leading: 0.45em)
    text(9pt, colour.accent, weight: 600, it.title)
    " " + h(3pt) + text(colour.quiet, it.subtitle)
    for (index, badge) in it.badges.enumerate() {
      if index == 0 { " " + h(3pt) } else { text(colour.quiet, " · ") }
      box(text(tones.at(badge.tone), weight: 600, (badge.lead + " " + badge.text).trim()))
    }
  })
  grid(
    columns: (1fr, width * 1pt),
    for part in it.panels { panel(part, pad: 0.33em, top-rule: false) },
    if it.chart != none { chart(it.chart, width, it.alt) },
  )
})

#let cards(it) = {
  caption(it)
  notes(it.notes, sticky: true)
  let across = if it.paired { 2 } else { 1 }
  for (index, row) in it.cards.chunks(across).enumerate() {
    let below = if (index + 1) * across < it.cards.len() { 0pt } else { 1.5em }
    block(breakable: row.any(one => one.rows > 30), above: 5pt, below: below, grid(
      columns: (1fr,) * across,
      column-gutter: 14pt,
      ..row.map(one => card(one, it.width)),
    ))
  }
}

#let numbering-of(number) = if number != "" { (..) => number }

#let subheading(it) = {
  show heading: set text(size: 10pt, fill: colour.ink) if it.level == 3
  heading(it.text, level: it.depth, numbering: numbering-of(it.number), ..if it.level == 3 { (outlined: false) })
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
