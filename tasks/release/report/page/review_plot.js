// The evidence: the readings beside their witnesses and, below, the sensor's monthly factor over the whole record.
function reviewPlot(element, onDrag) {
  "use strict";

  const { DAY_MS, day, date, span } = reviewRules;
  const [BLUE, ORANGE, GREEN, RED, PINK, INK, GREY] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#1c2530", "#8a94a0"];
  const DAILY_UP_TO = 550; // days in view; more would hide each other, so monthly means are drawn
  const text = (value) => String(value).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
  let listening = false;

  function readings(record, view, result) {
    const days = span(record, view);
    const monthly = days.length > DAILY_UP_TO;
    const groups = new Map();
    for (const n of days) {
      const when = date(record.origin + n);
      const key = monthly ? `${when.slice(0, 7)}-15` : when;
      groups.has(key) ? groups.get(key).push(n) : groups.set(key, [n]);
    }
    // A month's means are over the days that have a reading, if any has, so that they can be compared.
    const compared = [...groups.values()].map((own) => (own.some((n) => !Number.isNaN(record.readings[n])) ? own.filter((n) => !Number.isNaN(record.readings[n])) : own));
    const top = Math.max(...days.map((n) => record.h0[n]), 1) * 1.08;
    const trace = (name, values, mode, style, more) => {
      const means = compared.map((own) => mean(own.map((n) => values[n]).filter((value) => !Number.isNaN(value))));
      const y = means.map((value) => (Number.isNaN(value) ? null : Math.max(Math.min(value, top), 0)));
      return { name, x: [...groups.keys()], y, customdata: means, hovertemplate: "%{customdata:.1f}", mode, line: { width: 1.3, ...style }, marker: { size: days.length > 150 ? 4 : 6, ...style }, ...more };
    };
    // A month that a decision only touches is still a mean of all its days: the others count as published.
    const decided = [...record.h0].fill(NaN);
    for (const own of compared.filter((month) => month.some((n) => result.ruling[n]))) {
      for (const n of own) decided[n] = !result.ruling[n] || (monthly && result.values[n] > record.h0[n]) ? record.published[n] : result.values[n];
    }
    const traces = [
      trace("Clear sky", record.clear, "lines", { color: GREY, dash: "dot" }),
      trace("Neighbours", record.neighbours, "lines", { color: ORANGE }),
      trace("Satellite", record.satellite, "lines", { color: PINK, dash: "dash" }),
      trace("Published", record.published, "markers", { color: GREEN, symbol: "square-open" }),
      trace("Readings", record.readings, "lines+markers", { color: BLUE }),
      trace("With decisions", decided, "markers", { color: INK, symbol: "diamond" }),
      trace("To be rejected", record.readings.map((value, n) => (result.ruling[n]?.action === "reject" ? value : NaN)), "markers", { color: RED, symbol: "x", size: 9 }),
    ];
    return [traces.filter((one) => one.y.some((value) => value !== null)), monthly ? "MJ/m² a day, by month" : "MJ/m² a day"];
  }

  function factors({ levels }) {
    if (!levels) return [];
    const x = levels.year.map((year, n) => `${year}-${String(levels.month[n]).padStart(2, "0")}-15`);
    const below = { x, xaxis: "x2", yaxis: "y2", mode: "lines", showlegend: false, hovertemplate: "%{y:.3f}" };
    return [
      { ...below, name: "90% interval, from", y: levels.factor_low, line: { width: 0, color: BLUE } },
      { ...below, name: "90% interval, to", y: levels.factor_high, line: { width: 0, color: BLUE }, fill: "tonexty", fillcolor: "rgba(0,114,178,0.2)" },
      { ...below, name: "Observed ratio", y: levels.observed_ratio, mode: "markers", marker: { color: GREY, size: 3 } },
      { ...below, name: "Factor", y: levels.factor, line: { color: BLUE, width: 2 } },
    ];
  }

  function dragged(event) {
    const range = event?.range?.x ?? event?.range?.x2;
    if (!range) return;
    // A day is drawn at its midnight, so the days chosen are those whose marks lie in the range.
    const [from, to] = range.map((edge) => day(edge.slice(0, 10)) + Number(edge.slice(11, 13)) / 24 + Number(edge.slice(14, 16)) / 1440).sort((a, b) => a - b);
    if (Math.ceil(from) <= Math.floor(to)) setTimeout(onDrag, 0, date(Math.ceil(from)), date(Math.floor(to)));
  }

  return function draw(record, view, chosen, result) {
    const [upper, title] = readings(record, view, result);
    const lower = factors(record);
    const edges = ({ start, end }) => [(day(start) - 0.5) * DAY_MS, (day(end) + 0.5) * DAY_MS].map((time) => new Date(time).toISOString().slice(0, 16).replace("T", " "));
    const panels = lower.length ? ["", "2"] : [""];
    const upright = (n, [x0, x1], more) => ({ xref: `x${n}`, yref: `y${n} domain`, x0, x1, y0: 0, y1: 1, layer: "below", ...more });
    const shapes = panels.flatMap((n) => [
      ...(chosen ? [upright(n, edges(chosen), { type: "rect", fillcolor: "rgba(240,228,66,0.25)", line: { width: 1, color: "#d9c93a" } })] : []),
      ...record.events.map(([when]) => upright(n, [when, when], { type: "line", line: { color: RED, width: 1, dash: "dash" } })),
    ]);
    if (lower.length) shapes.push({ type: "line", xref: "x2 domain", yref: "y2", x0: 0, x1: 1, y0: 1, y1: 1, layer: "below", line: { color: INK, width: 1 } });
    const notes = record.events.map(([, note]) => text(note ?? ""));
    const changes = { name: "Sensor change", x: record.events.map(([when]) => when), y: notes.map(() => 0), text: notes, hovertemplate: "%{text}", mode: "markers", marker: { color: RED, symbol: "triangle-up", size: 10 } };
    const axis = (more) => ({ gridcolor: "#e8ecf0", zeroline: false, ...more });
    const layout = {
      font: { family: "system-ui, sans-serif", size: 11, color: INK },
      margin: { t: 26, r: 8, b: 32, l: 48 },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      showlegend: true,
      hovermode: "x unified",
      dragmode: "select",
      selectdirection: "h",
      selections: [],
      shapes,
      xaxis: axis({ type: "date", range: edges(view), hoverformat: "%Y-%m-%d" }),
      yaxis: axis({ title: { text: title }, domain: [lower.length ? 0.36 : 0, 1], rangemode: "tozero" }),
      xaxis2: axis({ type: "date", anchor: "y2", range: edges({ start: record.first, end: record.last }), hoverformat: "%Y-%m" }),
      yaxis2: axis({ title: { text: "Factor" }, anchor: "x2", domain: [0, 0.23], autorangeoptions: { include: [0.9, 1.1] } }),
    };
    Plotly.react(element, [...upper, ...(notes.length ? [changes] : []), ...lower], layout, { displayModeBar: false, responsive: true, doubleClick: false });
    if (!listening) element.on("plotly_selected", dragged);
    listening = true;
  };
}
