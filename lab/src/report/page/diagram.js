// Draws one slice of the sequence diagram: a screenful, or a printed page.

const HEADER = 28;
const TIME_COLUMN = 56;
const LABEL_COLUMN = 196;
const LABEL_HEIGHT = 14;
// The most plain arrows in a slice, and the most with a problem. Zoomed out, the rest are skipped.
const MOST_ARROWS = 250;

// `view` is { top, height, width, toScale, chosen }. Gives two drawings: the header, and the rest.
function drawSlice(model, view) {
  const edge = TIME_COLUMN + LABEL_COLUMN;
  const slice = { ...view, model, xs: [edge, view.width - edge], clock: clockOf(model) };
  const { width, height, xs, toScale, chosen } = slice;
  const { drawn, thinned } = pick(slice);
  const frames = drawn.filter((item) => item.facts);
  const named = frames.filter((frame) => frame === chosen || !(toScale || isLong(slice, frame)));
  let note = toScale ? "time to scale" : "in order, not to scale";
  if (frames.some((frame) => isLong(slice, frame))) note = "in order; long arrows cut short";
  if (thinned) note = "some arrows left out: zoom in";
  const drawing = (tall, ...parts) =>
    svg("svg", { viewBox: `0 0 ${width} ${tall}`, class: "sequence" }, parts);
  return [
    drawing(HEADER, header(slice, note)),
    drawing(
      height,
      xs.map((x) => svg("path", { class: "lifeline", d: `M${x} 0V${height}` })),
      svg(
        "g",
        { class: toScale && drawn.length > 100 ? "dense" : "" },
        drawn.map((item) => body(slice, item)),
      ),
      named.map((frame) => choosable(slice, frame, rider(frame, ...ends(slice, frame)))),
      labels(slice),
    ),
  ];
}

const isLong = ({ model }, { from, to }) => to - from > model.longestFall;
const ends = ({ xs, top }, { side, from, to }) => [
  [xs[side], from - top],
  [xs[1 - side], to - top],
];

function pick(slice) {
  const { model, top, height, chosen } = slice;
  const shows = (from, to = from) => to >= top - 2 * ROW && from <= top + height + 2 * ROW;
  const groups = [[], []];
  for (const item of model.items) {
    if (item === chosen || !shows(item.from, item.to)) continue;
    if (isLong(slice, item) && !shows(item.from) && !shows(item.to)) continue;
    groups[isProblem(item) ? 1 : 0].push(item);
  }
  const thin = (group) =>
    group.filter((_, index) => index % Math.ceil(group.length / MOST_ARROWS) === 0);
  const drawn = groups.flatMap(thin);
  if (chosen && shows(chosen.from, chosen.to)) drawn.push(chosen);
  return { drawn, thinned: groups.some((group) => group.length > MOST_ARROWS) };
}

const choosable = ({ chosen }, item, ...children) =>
  svg("g", { class: item === chosen ? "item chosen" : "item", "data-place": item.place }, children);

function body(slice, item) {
  if (item.mark) return item.timed && choosable(slice, item, timer(slice, item));
  const whole = (item === slice.chosen && item.arrives) || !isLong(slice, item);
  return choosable(slice, item, arrow(item, ...ends(slice, item), { height: slice.height, whole }));
}

// A bracket from the sending of a frame to its timeout.
function timer({ top, height, xs }, { from, to }) {
  const [start, end] = [from, to].map((y) => clamp(y - top, -ROW, height + ROW));
  return svg("path", { class: "timer", d: `M${xs[LEFT]} ${start}h-7V${end}h7` });
}

// Where labels would overlap, those of the chosen item come first, and then those of problems.
function labels(slice) {
  const { model, top, height, chosen } = slice;
  const steps = model.steps.slice(stepBelow(model, top), stepBelow(model, top + height));
  const ranks = [[], [], [], []];
  for (const step of steps) {
    const { item } = step;
    ranks[item === chosen ? 0 : isWrong(item) || item.mark ? 1 : isProblem(item) ? 2 : 3].push(
      step,
    );
  }
  const taken = [0, 1].map(() => new Uint8Array(Math.ceil(height) + 2 * LABEL_HEIGHT));
  const drawn = [];
  for (const step of ranks.flat()) {
    const y = Math.round(step.y - top);
    const sides = isBanner(step.item) ? taken : [taken[step.side]];
    if (sides.some((rows) => rows[y] || rows[y + LABEL_HEIGHT - 1])) continue;
    for (const rows of sides) rows.fill(1, y, y + LABEL_HEIGHT);
    const parts = isBanner(step.item) ? banner(slice, step) : label(slice, step);
    drawn.push(choosable(slice, step.item, parts, time(slice, step)));
  }
  return drawn;
}

function label({ top, xs }, step) {
  const [name, rest, style] = labelOf(step);
  const [x, y, left] = [xs[step.side], step.y - top, step.side === LEFT];
  const box = {
    x: left ? x - 9 - (LABEL_COLUMN - 9) : x + 7,
    y: y - 8,
    width: LABEL_COLUMN - 9,
    height: 16,
  };
  const place = { x: x + (left ? -13 : 11), y: y + 4, "text-anchor": left ? "end" : "start" };
  // A long number must not push the words into the times, or out of their box.
  if (name.length + rest.length > 25) place.textLength = LABEL_COLUMN - 17;
  return svg(
    "g",
    { class: `label ${style}` },
    svg("rect", { ...box, rx: 3 }),
    svg("text", { ...place, lengthAdjust: "spacingAndGlyphs" }, svg("tspan", {}, name), ` ${rest}`),
  );
}

function banner({ top, width }, { y, item }) {
  const room = Math.floor((width - 2 * TIME_COLUMN) / 6.4);
  const { text } = item.mark;
  return svg(
    "g",
    { class: "label banner" },
    svg("rect", {
      x: TIME_COLUMN,
      y: y - top - 9,
      width: width - 2 * TIME_COLUMN,
      height: 18,
      rx: 3,
    }),
    svg(
      "text",
      { x: width / 2, y: y - top + 4, "text-anchor": "middle" },
      text.length > room ? `${text.slice(0, room)}…` : text,
    ),
  );
}

// An end that left no trace has no times. The channel's are near enough to show, marked as such.
function time({ top, width, clock }, { t, y, side, type, item }) {
  const exact = item.mark || (type === LEAVES ? item.facts.sent : item.facts.received);
  if (!exact && !item.facts.carried) return null;
  const x = side === LEFT ? TIME_COLUMN - 4 : width - 4;
  return svg("text", { class: "time", x, y: y - top + 4 }, (exact ? "" : "≈") + clock.show(t));
}

function header({ model, width, xs, clock }, note) {
  return svg(
    "g",
    { class: "header" },
    xs.map((x, side) => svg("text", { class: "end", x, y: 20 }, endNames(model)[side])),
    svg("text", { class: "note", x: width / 2, y: 19 }, note),
    [TIME_COLUMN - 4, width - 4].map((x) =>
      svg("text", { class: "time", x, y: 19 }, `${clock.unit} ↓`),
    ),
  );
}
