// To change the notation, edit these.
#let kw(word) = $sans(upright(#word))$
#let id(name) = emph(name)
#let low(index) = sub(typographic: false, size: 0.7em, index)
#let high(index) = super(typographic: false, size: 0.7em, index)
#let rule(name) = text(size: 0.8em, smallcaps(name))
#let fault(mark) = text(fill: rgb("#b00020"), mark)
#let blank(width) = box(width: width, height: 1.2em, baseline: 0.35em, stroke: 0.3pt + gray)

// A step stands on the steps before it: `rows` says how many are in each row above it.
// With no `by` it has no bar.
#let step(rows: (), by: none, body) = (rows: rows, by: by, body: body)

// Steps are placed side by side in one box, so that no tree is too deep for Typst.
#let derivation(..steps) = context {
  let (em, shapes, open) = (text.size, (), ())
  for step in steps.pos() {
    let size = measure(step.body)
    let first = open.len() - step.rows.sum(default: 0)
    let (above, bar, top, left, right) = ((), size.width, 0pt, 0pt, 0pt)
    for count in step.rows {
      let ids = open.slice(first + above.len(), count: count)
      let row = ()
      for id in ids { row.push(shapes.at(id)) }
      let width = row.map(shape => shape.width).sum() + 1.5 * em * (count - 1)
      let height = calc.max(..row.map(shape => shape.height))
      let (start, end) = (0pt, width)
      if step.rows.len() == 1 {
        start = row.first().axis - row.first().text / 2
        end = width - row.last().width + row.last().axis + row.last().text / 2
      }
      let x = -(start + end) / 2
      (bar, left, right) = (calc.max(bar, end - start), calc.min(left, x), calc.max(right, x + width))
      if above.len() > 0 { top += if height > 2 * em { 0.7 * em } else { 0.2 * em } }
      for (id, shape) in ids.zip(row) {
        above.push((id, x, top + height - shape.height))
        x += shape.width + 1.5 * em
      }
      top += height
    }
    let beside = 0pt
    if step.by != none { (bar, top, beside) = (bar + 0.2 * em, top + 0.4 * em, measure(step.by).width + 0.3 * em) }
    (left, right) = (calc.min(left, -bar / 2), calc.max(right, bar / 2 + beside))
    open = open.slice(0, first) + (shapes.len(),)
    shapes.push((width: right - left, height: top + size.height, axis: -left, text: size.width,
      top: top, bar: bar, above: above, step: step))
  }
  box(width: shapes.last().width, height: shapes.last().height, {
    let put(x, y, body) = place(top + left, dx: x, dy: y, box(width: measure(body).width + 1pt, align(left, body)))
    let todo = ((shapes.len() - 1, 0pt, 0pt),)
    for _ in range(shapes.len()) {
      let (id, x, y) = todo.pop()
      let shape = shapes.at(id)
      let (axis, top) = (x + shape.axis, y + shape.top)
      put(axis - shape.text / 2, top, shape.step.body)
      if shape.step.by != none {
        put(axis - shape.bar / 2, top - 0.2 * em, line(length: shape.bar, stroke: 0.4pt))
        put(axis + shape.bar / 2 + 0.3 * em, top - 0.2 * em - measure(shape.step.by).height / 2, shape.step.by)
      }
      for (id, dx, dy) in shape.above { todo.push((id, axis + dx, y + dy)) }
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
#let row(width, head, body) = block(above: 0.25em, below: 0.25em, fit(box[#box(width: width, align(right, head))~#body]))
