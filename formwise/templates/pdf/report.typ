// The page layout. All text comes from `doc` as strings, which Typst never reads as markup.
#import "blocks.typ": colour, doc, draw, numbering-of

#set document(title: doc.name, date: none)
#set text(
  font: ("Source Sans 3", "Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"),
  size: 10pt,
  lang: "en",
  fill: colour.ink,
  // A report is searched for names, and a ligature can hide one.
  ligatures: false,
)
#set par(leading: 0.62em, spacing: 1.15em)
#set strong(delta: 200)
#set page(
  paper: doc.paper,
  margin: (x: doc.margin * 1pt, top: 54pt, bottom: 62pt),
  footer: context {
    set text(size: 8pt, fill: colour.quiet)
    block(width: 100%, stroke: (top: 0.4pt + colour.rule), inset: (top: 6pt))[
      #doc.footer #h(1fr) Page #counter(page).display() of #counter(page).final().first()
    ]
  },
)

#show title: set text(size: 24pt, weight: 600, fill: colour.accent)
#show title: set par(leading: 0.4em)
#show heading: it => block(sticky: true, {
  if it.numbering != none { text(weight: 400, fill: colour.quiet, (it.numbering)()) + " " + h(0.3em) }
  it.body
})
#show heading: set text(weight: 600, fill: colour.accent)
#show heading.where(level: 1): set text(size: 17pt)
#show heading.where(level: 1): set block(above: 28pt, below: 12pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 17pt, below: 8pt)
#show heading.where(level: 3): set text(size: 10pt, fill: colour.ink)
#show heading.where(level: 3): set block(above: 13pt, below: 7pt)

#let chapter(part, ..settings) = {
  heading(part.title, numbering: numbering-of(part.number), ..settings)
  // The contents stay on one page by listing an appendix without its subheadings.
  show heading.where(level: 2): set heading(outlined: false, bookmarked: true) if part.kind == "appendix"
  for block in part.blocks { draw(block) }
}

#let opening(size, parts) = {
  set text(size: size)
  show heading.where(level: 1): set text(size: 13pt)
  show heading.where(level: 1): set block(above: 14pt, below: 8pt)
  show heading.where(level: 2): set text(size: 11pt)
  show heading.where(level: 2): set block(above: 13pt, below: 7pt)
  show heading.where(level: 2): set heading(outlined: false, bookmarked: true)
  block(width: 100%, stroke: (bottom: 1.5pt + colour.accent), inset: (bottom: 11pt), {
    if doc.logo != none or doc.organisation != "" {
      let logo = if doc.logo != none {
        let alt = (doc.organisation + " logo").trim()
        image(bytes(doc.logo.bytes), height: doc.logo.height * 1pt, alt: alt)
      }
      let name = text(12pt, colour.quiet, weight: 600, doc.organisation)
      block(below: 14pt, grid(columns: (1fr, auto), align: horizon, name, logo))
    }
    title(doc.title)
    if doc.subtitle != "" { block(above: 10pt, text(13pt, colour.quiet, doc.subtitle)) }
  })
  for part in parts { chapter(part) }
}

#let summaries = doc.chapters.filter(part => part.kind == "summary")
#let others = doc.chapters.filter(part => part.kind != "summary")

// The summary is set a little smaller when that keeps it on one page.
#context {
  let fits(size) = {
    let needed = measure(opening(size, summaries), width: page.width - 2pt * doc.margin)
    needed.height <= page.height - 117pt
  }
  let size = (10pt, 9.5pt, 9pt, 8.5pt).find(fits)
  opening(if size == none { 9.5pt } else { size }, summaries)
}

#if not doc.short {
  if summaries.len() > 0 { pagebreak() }
  show outline.entry.where(level: 1): set block(above: 9pt)
  show outline.entry.where(level: 1): set text(weight: 600)
  set outline.entry(fill: text(weight: 400, fill: colour.muted, repeat(gap: 2.5pt)[.]))
  show outline.entry: it => link(it.element.location(), it.indented(it.prefix(), it.inner(), gap: 0.7em))
  outline(title: "Contents", depth: 2, indent: 14pt)
  pagebreak()
}

#for (index, part) in others.enumerate() {
  let first-appendix = part.kind == "appendix" and index > 0 and others.at(index - 1).kind != "appendix"
  if first-appendix and not doc.short { pagebreak(weak: true) }
  chapter(part)
}
