#let report = json(bytes(sys.inputs.report))
#let (accent, soft, rule, wash) = ("accent", "soft", "rule", "wash").map(name => rgb(report.colours.at(name)))

#set document(title: report.title, author: report.author, date: none)
#set text(font: ("Calibri", "Carlito", "Helvetica Neue", "Liberation Sans", "DejaVu Sans"), size: 10.5pt, lang: "en")
#set text(ligatures: false)
#set par(spacing: 1.1em)
#set page(paper: "a4", margin: (x: 20mm, y: 22mm), footer: context {
  set text(7pt, soft)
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

// A line that ended after a minus sign would turn a loss into a gain.
#show regex("−[^\\s\\w][\\d,.]+"): box

#let draw-table(data) = {
  let is-total(y) = data.has_total and y == data.rows.len()
  show table.cell: it => if is-total(it.y) { strong(it) } else { it }
  let drawn = table(
    columns: data.widths.map(width => width * 1fr),
    align: (x, y) => (if data.figures.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
    fill: (_, y) => if y == 0 { accent } else if is-total(y) { wash },
    stroke: (_, y) => (bottom: 0.5pt + rule),
    inset: (x: 4pt, y: 4.5pt),
    table.header(..data.labels.map(label => text(white, weight: "bold", label))),
    ..data.rows.flatten().map(cell => table.cell(breakable: false, cell)),
  )
  // Only a tall table may run over the end of a page.
  layout(space => block(
    breakable: measure(text(8.5pt, drawn), width: space.width).height > 70mm,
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

#let draw-section(section) = {
  // Words stay with their exhibit, unless they are many and it is a chart: the gap left would be too large.
  let stays = if section.chart == none { section.tables.len() > 0 } else { section.lead.sum(default: "").len() < 250 }
  block(above: 2em, breakable: false, sticky: stays, {
    text(8pt, soft, tracking: 0.06em, upper(section.topic))
    heading(level: 2, section.heading)
    if section.figures.len() > 0 {
      grid(
        columns: (1fr,) * section.figures.len(), gutter: 6pt, fill: wash, inset: 8pt,
        ..section.figures.map(((label, value)) => stack(
          spacing: 7pt, text(9pt, soft, label), text(13pt, accent, weight: "bold", value),
        )),
      )
    }
    if section.listing == "bullets" { list(spacing: 0.9em, ..section.lead) }
    else if section.listing == "numbers" { enum(spacing: 0.9em, ..section.lead) }
    else { for sentence in section.lead { par(sentence) } }
  })
  if section.chart != none {
    let (svg, caption) = section.chart
    figure(image(bytes(svg), format: "svg", width: 84%, alt: caption), caption: caption)
  }
  for data in section.tables { draw-table(data) }
  for note in section.notes { par(text(9.5pt, note)) }
}

#let contents = context {
  let topics = (report.sections + report.appendix).map(section => section.topic)
  let entries = topics.zip(query(heading.where(level: 2))).map(((topic, found)) => link(
    found.location(), [#topic #box(width: 1fr, repeat(text(rule)[.], gap: 2pt)) #found.location().page()],
  ))
  let part(title, entries) = stack(spacing: 7pt, text(11pt, accent, weight: "bold", title), ..entries)
  set text(9.5pt)
  block(above: 2.4em, breakable: false, grid(
    columns: (1fr, 1fr), gutter: 12mm,
    part("Contents", entries.slice(0, report.sections.len())), part("Appendix", entries.slice(report.sections.len())),
  ))
}

#draw-section(report.sections.first())
#contents
#for section in report.sections.slice(1) { draw-section(section) }
#if report.appendix.len() > 0 {
  block(above: 3em, width: 100%, sticky: true, stroke: (bottom: 2.5pt + accent), inset: (bottom: 8pt), {
    show heading: set text(20pt)
    heading(level: 1, "Appendix")
  })
}
#for section in report.appendix { draw-section(section) }
