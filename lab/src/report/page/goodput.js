// The chart of goodput over time, which also serves as a map of the diagram.

const CHART = { width: 520, height: 128, left: 72, right: 508, top: 12, bottom: 96 };

// The first of 1, 2, 5, 10, 20 and so on that is at least `value`.
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => step * power).find((round) => round >= value);
}

function ticks(most, count) {
  const step = roundUp(most / count);
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => index * step);
}

const chartX = ({ goodput }, t) =>
  CHART.left + (CHART.right - CHART.left) * Math.min(1, t / goodput.span_us);

function chartAxes(model, peak, y) {
  const { left, right, bottom } = CHART;
  return [
    ticks(peak, 4).map((rate) => [
      svg("path", { class: "grid", d: `M${left} ${y(rate)}H${right}` }),
      svg(
        "text",
        { x: left - 5, y: y(rate) + 4, "text-anchor": "end" },
        rate ? showRate(rate) : "0",
      ),
    ]),
    ticks(model.goodput.span_us, 7).map((t) =>
      svg(
        "text",
        {
          x: chartX(model, t),
          y: bottom + 26,
          "text-anchor": chartX(model, t) > right - 12 ? "end" : "middle",
        },
        t ? showTime(t) : "0",
      ),
    ),
  ];
}

// A stroke under the axis for each problem, and a triangle for each frame wrongly accepted.
function problemMarks(model) {
  const places = (test) => [
    ...new Set(model.items.filter(test).map((item) => Math.round(chartX(model, anchor(item).t)))),
  ];
  const path = (name, test, stroke) =>
    svg("path", {
      class: name,
      d: places(test)
        .map((x) => `M${x} ${CHART.bottom + 3}${stroke}`)
        .join(""),
    });
  return [path("problems", isProblem, "v7"), path("wrongs", isWrong, "l5 10h-10z")];
}

// `goTo` takes a time in microseconds.
function drawGoodput(model, goTo) {
  if (!model.goodput) {
    const ends = model.has("sender") || model.has("receiver");
    return [
      html("h2", {}, "goodput"),
      html(
        "p",
        { class: "absent" },
        ends
          ? "nothing to plot: no data is known to have got through"
          : "unknown without an end's trace",
      ),
    ];
  }
  const { rates, role } = model.goodput;
  const { width, height, left, right, top, bottom } = CHART;
  const peak = Math.max(...rates);
  const mean = rates.reduce((sum, rate) => sum + rate) / rates.length;
  const y = (rate) => bottom - ((bottom - top) * rate) / peak;
  const stairs = rates.map(
    (rate, index) => `V${y(rate)}H${left + ((right - left) * (index + 1)) / rates.length}`,
  );
  const what = `data ${role === "receiver" ? "delivered" : "acknowledged"} in order`;
  const onclick = (event) => {
    const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      chart.getScreenCTM().inverse(),
    );
    goTo(((x - left) / (right - left)) * model.goodput.span_us);
  };
  const label = `Goodput over time: mean ${showRate(mean)}, peak ${showRate(peak)}`;
  const chart = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, onclick },
    chartAxes(model, peak, y),
    svg("path", { class: "rates", d: `M${left} ${bottom}${stairs.join("")}V${bottom}` }),
    svg("path", { class: "mean", d: `M${left} ${y(mean)}H${right}` }),
    svg("rect", { class: "here", y: 1, height: 5, width: 0 }),
    problemMarks(model),
  );
  const note = html("small", {}, ` ${what}; dashed: mean ${showRate(mean)}; below: problems`);
  return [html("h2", {}, "goodput", note), chart];
}

// A bar above the chart spans the times that the diagram shows.
function markChart(section, model, [from, to]) {
  if (!model.goodput) return;
  const [x, end] = [from, to].map((t) => chartX(model, t));
  fill(section.querySelector(".here"), { x, width: Math.max(2, end - x) }, []);
}
