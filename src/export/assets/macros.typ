// To change the notation, edit these.
#let kw(word) = $sans(upright(#word))$
#let id(name) = emph(name)
#let low(index) = sub(typographic: false, size: 0.7em, index)
#let high(index) = super(typographic: false, size: 0.7em, index)
#let rule(name) = text(size: 0.8em, smallcaps(name))
#let fault(mark) = text(fill: rgb("#b00020"), mark)
#let redex(term) = underline(offset: 0.3em, evade: false, term)
#let blank(width) = box(width: width, height: 1.2em, baseline: 0.35em, stroke: 0.3pt + gray)

// A judgement centred between two edges, with its top at `y`. With no `by` it has no bar. Lengths are in ems.
#let step(start, end, y, bar: none, by: none, body) = (start: start, end: end, y: y, bar: bar, by: by, body: body)

// If the text is wider than was allowed for, as in another font, the whole tree is stretched to suit.
#let derivation(width, height, ..steps) = context {
  let (em, steps) = (text.size, steps.pos())
  let across = calc.max(em, ..steps.map(step => measure(step.body).width / calc.max(step.end - step.start, 3)))
  let put(x, y, body) = place(top + left, dx: x, dy: y, box(width: measure(body).width + 1pt, align(left, body)))
  box(width: width * across, height: height * em, for step in steps {
    put(((step.start + step.end) * across - measure(step.body).width) / 2, step.y * em, step.body)
    if step.by != none {
      let ((start, end), y) = (step.bar, (step.y - 0.3) * em)
      put(start * across, y, line(length: (end - start) * across, stroke: 0.4pt))
      put(end * across + 0.3 * em, y - measure(step.by).height / 2, step.by)
    }
  })
}

// What is too large for its page, as in a narrow column, is scaled down.
#let fit(body) = layout(room => {
  let size = measure(body)
  let ratio = calc.min(1, room.width / calc.max(size.width, 1pt), room.height / calc.max(size.height, 1pt))
  if ratio == 1 { body } else {
    [#metadata(ratio)<scaled-down>]
    scale(ratio * 100%, reflow: true, box(width: size.width, body))
  }
})
#let shown(body) = block(width: 100%, breakable: false, above: 1.6em, below: 1.6em, align(center, body))
#let named(name, tree) = grid(columns: 2, gutter: 1em, align: bottom, [#name~=], tree)
#let cell(gap, width, side, body) = h(gap) + box(width: width, align(side, box(width: 2 * width + 9em, align(side, body))))
#let row(..cells) = block(above: 0.25em, below: 0.25em, fit(box(cells.pos().join())))
#let ruled(width) = block(above: 0.25em, below: 0.4em, sticky: true, line(length: width, stroke: 0.4pt))
