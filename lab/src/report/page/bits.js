// A frame's bits as a table, with the flips and repairs marked.

const TRACED_BYTES = 512;
const ROW_BYTES = 4;
const ROW_BITS = 8 * ROW_BYTES;
// At first: every row of a short frame, or of a long one the first rows and those with a mark.
const SHORT_FRAME = 10;
const FIRST_ROWS = 2;
const MOST_ROWS = 12;

const fromHex = (hex) => (hex.match(/../g) ?? []).map((pair) => parseInt(pair, 16));

function bodyOf(frame) {
  const { bits, coding, kind, received, wire_bytes: wireBytes } = frame.facts;
  const head = fromHex(frame.head);
  const rows = new Map();
  for (let at = 0; at < head.length; at += ROW_BYTES)
    rows.set(at / ROW_BYTES, head.slice(at, at + ROW_BYTES));
  for (const [row, hex] of Object.entries(bits.rows ?? {})) rows.set(Number(row), fromHex(hex));
  // After a slip the flipped bits are no longer where the channel counted them.
  const flips = new Set(bits.as_sent ? bits.flips?.first : []);
  const repairs = new Set(bits.repairs.first);
  const marked = new Set([...flips, ...repairs].map((bit) => Math.floor((bit - 1) / ROW_BITS)));
  const length = coding?.[2] ?? 8 * (kind ? bits.traced : wireBytes);
  const known = {
    asSent: bits.as_sent,
    knowsFlips: Boolean(bits.flips),
    arrived: Boolean(received),
  };
  return { head, rows, flips, repairs, marked, length, ...known };
}

// One line of the table. `change` says of a position whether it differs from the stored bit,
// and how to mark it.
function bitLine({ rows, length }, row, title, change) {
  const cells = [];
  const first = row * ROW_BITS + 1;
  rows.get(row).forEach((byte, index) => {
    for (let bit = 0; bit < 8 && first + 8 * index + bit <= length; bit++) {
      const position = first + 8 * index + bit;
      const [inverted, style] = change(position);
      const digit = String(((byte >> (7 - bit)) & 1) ^ inverted);
      const attributes = { class: style, title: `bit ${position}: ${style}`, "data-bit": position };
      cells.push(style ? html("mark", attributes, digit) : digit);
    }
    cells.push(" ");
  });
  return html("tr", {}, html("th", {}, title[0]), html("td", {}, cells), html("td", {}, title[1]));
}

function bitRow(body, row) {
  const { flips, repairs, marked, asSent } = body;
  const start = String(row * ROW_BITS + 1);
  const unchanged = () => [false, null];
  if (!marked.has(row)) return html("tbody", {}, bitLine(body, row, [start], unchanged));
  const arrived = (bit) => [flips.has(bit), flips.has(bit) ? "flipped" : null];
  const repaired = (bit) => {
    const wrong = flips.has(bit) !== repairs.has(bit);
    return [
      wrong,
      asSent && wrong && body.knowsFlips ? "wrong" : repairs.has(bit) ? "repaired" : null,
    ];
  };
  return html(
    "tbody",
    { class: "marked" },
    asSent && bitLine(body, row, [start, "sent"], unchanged),
    bitLine(body, row, [asSent ? "" : start, body.arrived ? "arrived" : "passed on"], arrived),
    repairs.size > 0 && bitLine(body, row, ["", "repaired"], repaired),
  );
}

function bitTable(body, everything) {
  const all = [...body.rows.keys()]
    .filter((row) => row * ROW_BITS < body.length)
    .sort((a, b) => a - b);
  const wanted = (row) =>
    everything || all.length <= SHORT_FRAME || row < FIRST_ROWS || body.marked.has(row);
  const shown = all.filter(wanted).slice(0, everything ? Infinity : MOST_ROWS);
  const gap = () => html("tbody", {}, html("tr", {}, html("th", {}, "⋮")));
  const rows = shown.map((row, index) => [
    index > 0 && row > shown[index - 1] + 1 && gap(),
    bitRow(body, row),
  ]);
  const table = html(
    "table",
    { class: "bits" },
    rows,
    (shown.at(-1) + 1) * ROW_BITS < body.length && gap(),
  );
  const more = () => {
    view.replaceWith(bitTable(body, true));
    byId("details").focus();
  };
  const view = html(
    "div",
    {},
    table,
    shown.length < all.length && html("button", { onclick: more }, "Show all rows"),
  );
  return view;
}

// The bytes as text, if they mostly are. Only a code that puts its check bits last leaves them so.
function asText({ head, flips, asSent, arrived }, dataBits) {
  const bytes = head.slice(0, Math.min(64, dataBits >> 3));
  const isText = (byte) => byte >= 32 && byte < 127;
  if (!bytes.length || bytes.filter(isText).length < 0.8 * bytes.length) return null;
  const masks = bytes.map(() => 0);
  for (const bit of flips)
    if (bit <= 8 * bytes.length) masks[(bit - 1) >> 3] |= 0x80 >> ((bit - 1) & 7);
  const letter = (byte) => (isText(byte) ? String.fromCharCode(byte) : "·");
  const after = bytes.map((byte, at) =>
    masks[at] ? html("mark", { class: "flipped" }, letter(byte ^ masks[at])) : letter(byte),
  );
  return html(
    "dl",
    { class: "text" },
    html("dt", {}, asSent ? "sent" : "arrived"),
    html("dd", {}, bytes.map(letter).join("")),
    masks.some(Boolean) && [
      html("dt", {}, arrived ? "arrived" : "passed on"),
      html("dd", {}, after),
    ],
  );
}

function bitKey({ flips, repairs }) {
  const entry = (style, text) => html("span", {}, html("mark", { class: style }, "1"), ` ${text} `);
  const wrong =
    repairs.size > 0 && [...flips, ...repairs].some((bit) => flips.has(bit) !== repairs.has(bit));
  return html(
    "p",
    { class: "key" },
    flips.size > 0 && entry("flipped", "flipped"),
    repairs.size > 0 && entry("repaired", "repaired"),
    wrong && flips.size > 0 && entry("wrong", "wrong after the repair"),
  );
}

function drawBits(frame) {
  const { bits, coding } = frame.facts;
  if (!bits) return null;
  const body = bodyOf(frame);
  const kept = 8 * body.head.length;
  const limit =
    body.head.length < bits.traced
      ? `To stay small, this page holds the first ${kept} bits, and the marked rows of the first ${8 * bits.traced}.`
      : bits.traced === TRACED_BYTES &&
        `A trace holds no more than the first ${kept} bits of a frame.`;
  const text = isData(frame) || !frame.facts.kind ? asText(body, coding?.[1] ?? body.length) : null;
  return [
    html("h3", {}, body.asSent ? "Bits" : "Bits as they arrived"),
    bitKey(body),
    bitTable(body, false),
    limit && html("p", { class: "faint" }, limit),
    text && [html("h3", {}, "The first bytes as text"), text],
  ];
}
