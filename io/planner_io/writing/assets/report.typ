#let report = json(bytes(sys.inputs.report))
#let (accent, soft, rule, wash) = ("accent", "soft", "rule", "wash").map(name => rgb(report.colours.at(name)))

#set document(title: report.title, author: report.author, date: none)
#set text(font: ("Calibri", "Carlito", "Helvetica Neue", "Liberation Sans", "DejaVu Sans"), size: 10.5pt, lang: "en")
#set text(ligatures: false)
#set par(spacing: 1.1em)
#set page(paper: "a4", margin: (x: 20mm, y: 22mm), footer: context {
  set text(8pt, soft)
  grid(columns: (1fr, auto), gutter: 1em, report.footer, [Page #counter(page).display("1 of 1", both: true)])
})
#show heading: set text(14pt, accent)
#show heading: set block(above: 0.55em, below: 0.8em)
#show figure: set figure.caption(position: top)
#show figure: set block(above: 1.4em)
#show figure.caption: it => block(sticky: true, width: 100%, align(left, text(9.5pt, weight: "bold", it)))
#show figure.where(kind: table): set block(breakable: true)
// A name with no spaces may break anywhere.
#show regex("[^\\s\u{200b}]{24,}"): it => it.text.clusters().join(sym.zws)

#let draw-table(data) = {
  let drawn = table(
    columns: data.widths.map(width => width * 1fr),
    align: (x, y) => (if data.figures.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    fill: (_, y) => if y == 0 { accent },
    stroke: (_, y) => (bottom: 0.5pt + rule),
    inset: (x: 4pt, y: 4.5pt),
    table.header(..data.labels.map(label => text(white, weight: "bold", label))),
    ..data.rows.flatten().map(cell => table.cell(breakable: false, cell)),
  )
  // Only a tall table may run over the end of a page.
  layout(space => block(
    breakable: measure(text(8.5pt, drawn), width: space.width).height > 110mm,
    {
      figure(text(8.5pt, drawn), caption: data.caption, kind: table)
      if data.note != "" { block(above: 0.7em, text(8.5pt, soft, data.note)) }
    },
  ))
}

#if report.logo != none { image(bytes(report.logo), format: "svg", alt: "Logo") }
#block(width: 100%, stroke: (bottom: 2.5pt + accent), inset: (bottom: 10pt), {
  text(22pt, accent, weight: "bold", report.title)
  if report.byline != "" { block(above: 0.9em, text(soft, report.byline)) }
})

#for section in report.sections {
  block(above: 2.2em, breakable: false, sticky: section.chart != none or section.tables.len() > 0, {
    text(8pt, soft, tracking: 0.06em, upper(section.topic))
    heading(section.heading)
    if section.figures.len() > 0 {
      grid(
        columns: (1fr,) * section.figures.len(), gutter: 6pt, fill: wash, inset: 8pt,
        ..section.figures.map(((label, value)) => stack(
          spacing: 7pt, text(9pt, soft, label), text(13pt, accent, weight: "bold", value),
        )),
      )
    }
    for sentence in section.lead { par(sentence) }
  })
  if section.chart != none {
    let (svg, caption) = section.chart
    figure(image(bytes(svg), format: "svg", width: 92%, alt: caption), caption: caption)
  }
  for data in section.tables { draw-table(data) }
  for note in section.notes { par(note) }
}
