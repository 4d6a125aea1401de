// The diagram on paper: strips in a table, so that any page size fills up and repeats the header.

const STRIP = { width: 800, height: 200 };
// About ten pages.
const LONGEST_PRINT = 10_000;

// A height at or a little above `y` that cuts no label in two, if there is one.
function breakNear(model, y) {
  const isClear = (at) => stepBelow(model, at - ROW / 2 + 1) === stepBelow(model, at + ROW / 2 - 1);
  for (let at = y; at > y - STRIP.height / 2; at--) if (isClear(at)) return at;
  return y;
}

// A short diagram is printed whole, and a long one from the place on screen.
function drawSheets(viewer) {
  const isShort = viewer.length <= LONGEST_PRINT;
  const start = isShort ? 0 : viewer.top;
  const end = Math.min(viewer.length, start + LONGEST_PRINT);
  const strips = [];
  for (let top = start; top < end;) {
    const bottom = top + STRIP.height < end ? breakNear(viewer.model, top + STRIP.height) : end;
    strips.push(viewer.slice(top, bottom - top, STRIP.width));
    top = bottom;
  }
  const row = (drawing) => html("tr", {}, html("td", {}, drawing));
  const note = "This is part of a long diagram. To print another part, scroll to it first.";
  return html(
    "div",
    {},
    !isShort && html("p", { class: "caveat" }, note),
    html(
      "table",
      {},
      html("thead", {}, row(strips[0][0])),
      html(
        "tbody",
        {},
        strips.map(([, strip]) => row(strip)),
      ),
    ),
  );
}
