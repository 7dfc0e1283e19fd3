// Draws each element that has data-chart, from the JSON in its section.
(() => {
  "use strict";

  // Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes and symbols repeat the message.
  const [BLUE, ORANGE, GREEN, RED, PINK, SKY, INK, GREY] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#1c2530", "#8a94a0"];
  const COLOURS = [BLUE, ORANGE, GREEN, RED, PINK, SKY, INK];
  const DASHES = ["solid", "dash", "dot", "dashdot"];
  const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const MONTH_COLOURS = ["#332288", "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00"];
  const DAY_MS = 864e5;
  const MJ = "MJ/m² a day";
  const KWH = "kWh/m² a day";
  const LEGEND = { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom", font: { size: 11 } };
  const FEW = 12; // more stations than this cannot be told apart by colour
  const NAMED_ROWS = 20;

  // Plotly reads tags in text, so users' text is escaped.
  const text = (value) => String(value).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const axis = (title, more) => ({ title: { text: title, standoff: 8 }, gridcolor: "#e8ecf0", zeroline: false, ticklabelstandoff: 4, automargin: true, ...more });
  const byMonth = () => axis("", { tickvals: MONTHS.map((_, n) => n + 1), ticktext: MONTHS, range: [0.5, 12.5], tickangle: 0, showgrid: false });
  const fromZero = (title) => axis(title, { rangemode: "tozero" });
  const departures = () => axis("From straight, MJ/m²", { overlaying: "y", side: "right", showgrid: false, tickmode: "auto", color: "#586474" });
  const line = (name, x, y, n, more) => ({ name: text(name), x, y, mode: "lines", line: { color: COLOURS[n % 7], dash: DASHES[n % 4], width: 2 }, ...more });
  const dots = (name, x, y, color, symbol, size, more) => ({ name, x, y, mode: "markers", marker: { color, symbol, size }, ...more });
  const where = (values, keep) => values.filter((_, n) => keep[n]);
  const count = (length) => Array.from({ length }, (_, n) => n);
  const shade = (breaks) => breaks.map(([x0, x1]) => ({ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: "rgba(204,121,167,0.16)", line: { width: 0 } }));

  function massCurve(data, x, y, basis, changes) {
    const months = data.mass.year.map((year, n) => `${year}-${String(data.mass.month[n]).padStart(2, "0")}`);
    const broken = months.map((month) => data.breaks.some(([from, to]) => from.slice(0, 7) <= month && month <= to.slice(0, 7)));
    const along = x || months.map((month) => `${month}-28`);
    // A bend of a few per cent is invisible in the curve itself, so its departure from a straight line is drawn too.
    const departure = y.map((total, n) => total - (y.at(-1) * basis[n]) / basis.at(-1));
    const traces = [line("Station", along, y, 0, { text: months }), line("Departure", along, departure, 0, { yaxis: "y2", text: months, line: { color: GREY, width: 1 } })];
    if (broken.includes(true)) traces.push(line("Break", along, y.map((value, n) => (broken[n] ? value : null)), 0, { line: { color: RED, width: 5 } }));
    if (changes.includes(true)) traces.push(dots("Change of slope", where(along, changes), where(y, changes), INK, "diamond", 9, { text: where(months, changes) }));
    return traces;
  }

  function moduleCurves(system, column, title) {
    const traces = system.curves.flatMap((curve) => {
      const month = curve.name - 1;
      const color = MONTH_COLOURS[month < 6 ? month : 11 - month];
      const best = [curve.voltage_v, curve[column]].map((values) => where(values, curve.is_maximum));
      return [
        line(MONTHS[month], curve.voltage_v, curve[column], 0, { legendgroup: curve.name, line: { color, width: 1.5, dash: month < 6 ? "solid" : "dot" } }),
        dots(MONTHS[month], ...best, color, "circle", 6, { legendgroup: curve.name, showlegend: false }),
      ];
    });
    return [traces, { xaxis: fromZero("Voltage, V"), yaxis: fromZero(title), legend: { orientation: "v", x: 1.02, y: 1, yanchor: "top", tracegroupgap: 0 } }];
  }

  // "A3C" is 0, 0, 0, 2.
  const runLengths = (runs) => [...runs.matchAll(/([A-Za-z])(\d*)/g)].flatMap(([, letter, times]) => Array(+times || 1).fill(letter.charCodeAt(0) - (letter < "a" ? 65 : 71)));
  const CAUSE_COLOURS = { night_offset: "#f3d9a4", clock: "#b5dcf4", sample_gap: GREY, sample_limits: "#882255", sample_spike: ORANGE, sample_stuck: "#332288", sample_zeros: RED, sample_ceiling: BLUE, tracker: GREEN, closure: PINK };

  // Sunrise and sunset on the clock that each day's hours keep. A polar day or night has neither.
  function sunEdges(hours, times) {
    const clocks = runLengths(hours.clock);
    return [-0.5, 0.5].map((side) => times.map((time, day) => {
      const n = Math.floor((time - Date.UTC(new Date(time).getUTCFullYear(), 0)) / DAY_MS);
      return hours.daylight[n] % 24 ? (hours.noons[clocks[day]] - hours.lead[n] + side * hours.daylight[n] + 24) % 24 : null;
    }));
  }

  // A stroke for each day's run of hours with one cause, so that a single day shows among ten years.
  function flagStrokes(hours, times) {
    const flags = runLengths(hours.flags);
    const strokes = hours.causes.map(() => ({ x: [], y: [] }));
    for (let cell = 0, start = 0; cell < flags.length; cell++) {
      if (cell % 24 < 23 && flags[cell + 1] === flags[cell]) continue;
      const [stroke, time] = [strokes[flags[cell] - 1], times[Math.floor(cell / 24)]];
      stroke?.x.push(time, time, null);
      stroke?.y.push(start % 24, (cell % 24) + 1, null);
      start = cell + 1;
    }
    const width = Math.min(Math.max(1000 / times.length, 2.5), 12);
    return hours.causes
      .map(([name, meaning], n) => line(name, strokes[n].x, strokes[n].y, 0, { yaxis: "y2", line: { color: CAUSE_COLOURS[name], width }, hovertemplate: `%{x}: ${text(meaning)}<extra>${name}</extra>` }))
      .filter((trace) => trace.x.length);
  }

  const BASES = { Measured: "circle", "Simulated readings": "hexagram", Estimated: "diamond", "Satellite or typical year": "square", "No whole year": "x" };
  const MIN_SCALE_KWH = 0.5; // so that stations which are alike look alike

  // An axis of the map. Longitudes may pass 180, and are named as on a globe.
  function degrees([low, high], sides, more) {
    const step = [0.5, 1, 2, 5, 10, 30, 60].find((size) => (high - low) / size <= 9);
    const tickvals = count(11).map((n) => (Math.ceil(low / step) + n) * step);
    const ticktext = tickvals.map((value) => ((value + 540) % 360) - 180).map((value) => `${Math.abs(value)}°${value % 180 ? sides[+(value < 0)] : ""}`);
    return axis("", { range: [low, high], minallowed: low, maxallowed: high, tickvals, ticktext, constrain: "domain", showgrid: false, showline: true, mirror: true, linecolor: GREY, ...more });
  }

  const CHARTS = {
    // The whole network is item 0, and its regions follow. All share one scale of colour.
    map({ stations, map: whole }, item) {
      const map = [whole, ...whole.regions][item];
      const caption = (site) => site.label + (site.mean_kwh === null ? "" : `: ${site.mean_kwh.toFixed(2)}`);
      const sites = map.members.map((own, n) => ({ ...stations[own], x: map.longitudes[n], y: stations[own].latitude, caption: caption(stations[own]) }));
      const size = sites.length <= FEW ? 15 : sites.length <= 200 ? 11 : 7;
      const rim = { color: INK, width: 1 };
      const outline = (k) => map.land.flatMap((ring) => [...ring[k], ring[k][0], null]);
      const land = line("Land", outline(0), outline(1), 0, { line: { color: GREY, width: 0.8 }, fill: "toself", fillcolor: "#f7f5ee", hoverinfo: "skip", showlegend: false });
      const hoverText = (site) => [text(site.label), site.mean_kwh !== null && `${site.mean_kwh.toFixed(2)} ${KWH}`, site.mean_kwh !== null && site.period, site.basis, site.troubled && "Needs attention"].filter(Boolean).join("<br>");
      const at = (own, name, marker, more) => ({ name, x: own.map((site) => site.x), y: own.map((site) => site.y), mode: "markers", marker, cliponaxis: false, ...more });
      const marks = Object.entries(BASES).reverse().flatMap(([basis, symbol]) => {
        const own = sites.filter((site) => site.basis === basis);
        if (!own.length) return [];
        const colour = own[0].mean_kwh === null ? { color: GREY } : { color: own.map((site) => site.mean_kwh), coloraxis: "coloraxis" };
        // The legend has a blank mark of its own, since a colour there would read as a value.
        return [
          at(own, basis, { symbol, size: own.map((site) => size * (site.normal ? 1 : 0.65)), line: rim, ...colour }, { legendgroup: basis, showlegend: false, text: own.map(hoverText), hovertemplate: "%{text}<extra></extra>" }),
          at([{ x: null, y: null }], basis, { symbol, size: 11, line: rim, color: "#fff" }, { legendgroup: basis }),
        ];
      });
      const troubled = at(sites.filter((site) => site.troubled), "Needs attention (click to show)", { symbol: "circle-open", size: size + 9, color: RED }, { visible: "legendonly", hoverinfo: "skip" });
      const means = stations.map((site) => site.mean_kwh).filter((mean) => mean !== null);
      const [least, most] = [Math.min(...means), Math.max(...means)];
      const spare = Math.max(MIN_SCALE_KWH - (most - least), 0) / 2;
      const colorbar = { title: { text: KWH, side: "right" }, thickness: 12, len: 0.8, outlinewidth: 0 };
      return [
        [land, troubled, ...marks].filter((trace) => trace.x.length),
        {
          xaxis: degrees(map.frame[0], "EW"),
          yaxis: degrees(map.frame[1], "NS", { scaleanchor: "x", scaleratio: 1 / map.parallel }),
          coloraxis: { colorscale: "Viridis", cmin: least - spare, cmax: most + spare, colorbar },
          plot_bgcolor: "#dcebf5",
          legend: { ...LEGEND, traceorder: "reversed" },
        },
        (drawn) => mapLabels(sites, size, drawn, text),
      ];
    },

    annual({ annual: { years, lines } }) {
      const means = (name, kind, color, symbol) => {
        const own = years.filter((one) => one.kind === kind);
        const reach = (end) => own.map((one) => (one[end] === null ? null : Math.abs(one[end] - one.mended)));
        const hoverText = own.map((one) => (one.low === null ? "no interval is known" : `90% interval ${one.low.toFixed(2)} to ${one.high.toFixed(2)}`));
        const error_y = { array: reach("high"), arrayminus: reach("low"), color, thickness: 1.5, width: 4 };
        return dots(name, own.map((one) => one.year), own.map((one) => one.mended), color, symbol, 8, { error_y, text: hoverText, hovertemplate: "%{x}: %{y:.2f}, %{text}" });
      };
      const trend = (name, series, color, dash) => line(name, lines[series]?.x ?? [], lines[series]?.y, 0, { line: { color, dash, width: 2 }, hoverinfo: "skip" });
      const scaled = years.filter((one) => one.as_read !== one.mended);
      const traces = [
        means(scaled.length ? "As mended" : "Mostly readings", "measured", BLUE, "circle"),
        means("Mostly estimated", "estimated", ORANGE, "diamond"),
        means("Part of a year", "part", GREY, "square-open"),
        dots("As read", scaled.map((one) => one.year), scaled.map((one) => one.as_read), RED, "circle-open", 8, { hovertemplate: "%{x}: %{y:.2f}" }),
        trend("Trend as mended", "mended", BLUE, "solid"),
        trend("Trend as read", "as_read", RED, "dash"),
      ].filter((trace) => trace.x.length);
      const [first, last] = [years[0].year, years.at(-1).year];
      return [traces, { xaxis: axis("", { tickformat: "d", dtick: Math.ceil((last - first + 1) / 15), range: [first - 0.6, last + 0.6], showgrid: false }), yaxis: axis(MJ) }];
    },

    completeness({ stations, completeness }) {
      const shown = [...new Set(completeness.map((row) => row[0]))];
      const [first, last] = [Math.min, Math.max].map((pick) => completeness.reduce((edge, row) => pick(edge, row[1]), completeness[0][1]));
      const years = count(last - first + 1).map((n) => first + n);
      const place = new Map(shown.map((station, n) => [station, n]));
      const z = shown.map(() => years.map(() => null));
      for (const [station, year, percent] of completeness) z[place.get(station)][year - first] = percent;
      const names = shown.map((station) => text(stations[station].label));
      const few = shown.length <= NAMED_ROWS;
      const map = { type: "heatmap", x: years, z, zmin: 0, zmax: 100, colorscale: [[0, "#fbe3b0"], [0.7, "#9ecae1"], [1, "#08519c"]], xgap: few ? 1 : 0, ygap: few ? 2 : 0 };
      const hover = { text: names.map((name) => years.map(() => name)), hovertemplate: "%{text}, %{x}: %{z}%<extra></extra>", hoverongaps: false };
      const ticks = few ? { tickvals: count(shown.length), ticktext: names } : { showticklabels: false, ticks: "" };
      return [
        [{ ...map, ...hover, colorbar: { thickness: 10, len: 0.85, ticksuffix: "%", outlinewidth: 0 } }],
        { xaxis: axis("Year", { tickformat: "d", dtick: Math.ceil(years.length / 15), showgrid: false }), yaxis: axis(few ? "" : "Stations, by id", { ...ticks, autorange: "reversed", showgrid: false }), showlegend: false },
      ];
    },

    // Four panels with one legend. In a large network, the item is the station that stands out.
    across({ stations, months }, item) {
      const panels = [`Global radiation, ${KWH}`, `Diffuse radiation, ${KWH}`, "Diffuse share, % of global", "Clearness, global over extraterrestrial"];
      const rows = new Map();
      for (const row of months) rows.get(row[0])?.push(row) ?? rows.set(row[0], [row]);
      const shown = [...rows.keys()];
      const name = (station) => stations[station].label + (rows.get(station)[0][1] === "station" ? "" : ` (${rows.get(station)[0][1]})`);
      const side = (south, color) => {
        const own = shown.filter((station) => stations[station].latitude < 0 === south);
        return [`${south ? "South" : "North"} of the equator (${own.length})`, own, { line: { color, width: 1 }, opacity: 0.45 }];
      };
      const picked = shown.filter((station) => String(station) === item).map((station) => [name(station), [station], { line: { color: INK, width: 3 } }]);
      const series = shown.length > FEW ? [side(false, BLUE), side(true, ORANGE), ...picked] : shown.map((station) => [name(station), [station], rows.get(station).length < 3 && { mode: "lines+markers" }]);
      const layout = { annotations: [], grid: { rows: 2, columns: 2, pattern: "independent", xgap: 0.1, ygap: 0.2 }, margin: { t: 28, r: 12, b: 10, l: 10 } };
      const traces = panels.flatMap((title, panel) => {
        const id = panel ? panel + 1 : "";
        Object.assign(layout, { [`xaxis${id}`]: byMonth(), [`yaxis${id}`]: fromZero("") });
        layout.annotations.push({ text: title, xref: `x${id} domain`, yref: `y${id} domain`, x: 0, y: 1, xanchor: "left", yanchor: "bottom", showarrow: false, font: { size: 13 } });
        return series.filter(([, own]) => own.length).map(([label, own, style], n) => {
          const along = (value) => own.flatMap((station) => [...rows.get(station).map(value), null]);
          const hover = { text: along((row) => text(name(row[0]))), hovertemplate: "%{text}, %{x}: %{y}<extra></extra>" };
          return line(label, along((row) => row[2]), along((row) => row[3 + panel]), n, { xaxis: `x${id}`, yaxis: `y${id}`, legendgroup: `${n}`, showlegend: !panel, ...hover, ...style });
        });
      });
      return [traces, { ...layout, legend: { ...LEGEND, traceorder: "normal" } }];
    },

    daily({ daily, breaks }) {
      const time = (day) => Date.parse(daily.first) + day * DAY_MS;
      const days = count(daily.ghi.length);
      const top = Math.max(...daily.h0) * 1.08;
      const size = days.length > 1500 ? 3 : 5;
      const yearly = (values) => days.map((day) => values[Math.min(Math.floor((time(day) - Date.UTC(new Date(time(day)).getUTCFullYear(), 0)) / DAY_MS), 364)]);
      const kind = (name, letter, color, symbol, larger) => {
        const own = days.filter((day) => daily.kind[day] === letter && daily.ghi[day] !== null);
        return dots(name, own.map(time), own.map((day) => daily.ghi[day]), color, symbol, size + larger);
      };
      const intervals = (name, [own, low, high], color) =>
        line(name, own.flatMap((day) => [time(day), time(day), null]), own.flatMap((_, n) => [low[n], high[n], null]), 0, { line: { color, width: 1.5 }, hoverinfo: "skip" });
      const [rejected, read] = daily.rejected;
      const traces = [
        line("H0", days.map(time), yearly(daily.h0), 0, { line: { color: INK, width: 1 } }),
        line("Clear sky", days.map(time), yearly(daily.clear), 0, { line: { color: GREY, width: 1.5, dash: "dot" } }),
        intervals("90% interval", daily.filled, "rgba(230,159,0,0.35)"),
        intervals("90% interval, adjusted", daily.adjusted, "rgba(0,158,115,0.3)"),
        kind("Observed", "o", BLUE, "circle", 0),
        kind("Adjusted", "a", GREEN, "square", 0),
        kind("Filled", "f", ORANGE, "diamond", 1),
        kind("Suspect", "s", PINK, "triangle-up", 3),
        kind("Corrected", "m", INK, "star", 4),
        dots("Rejected", rejected.map(time), read.map((value) => Math.max(Math.min(value, top), 0)), RED, "x", 7, { customdata: read, hovertemplate: "%{x}: read as %{customdata}<extra>Rejected</extra>" }),
      ].filter((trace) => trace.x.length);
      const buttons = [{ step: "all", label: "All" }, { count: 1, step: "year", label: "Last year" }, { count: 3, step: "month", label: "3 months" }];
      const xaxis = axis("", { type: "date", hoverformat: "%Y-%m-%d", range: [time(-1), time(days.length)], rangeselector: { buttons, y: 1.02 } });
      const legend = { ...LEGEND, itemsizing: "constant" };
      return [traces, { xaxis, yaxis: axis(MJ, { range: [-1, top + 1.5] }), shapes: shade(breaks), legend, margin: { t: 34, r: 12, b: 10, l: 10 } }];
    },

    hours({ hours }) {
      const ghi = runLengths(hours.ghi);
      const times = count(ghi.length / 24).map((day) => Date.parse(hours.first) + day * DAY_MS);
      const z = count(24).map((hour) => times.map((_, day) => (ghi[24 * day + hour] ? (ghi[24 * day + hour] - 1) * hours.step : null)));
      const colorbar = { title: { text: "W/m²" }, thickness: 10, len: 0.55, y: 1, yanchor: "top", outlinewidth: 0 };
      const picture = { type: "heatmap", x: times, y0: 0.5, dy: 1, z, zmin: 0, colorscale: "Viridis", colorbar, hoverongaps: false, hovertemplate: "%{x}, hour around %{y}: about %{z} W/m²<extra></extra>" };
      const edges = sunEdges(hours, times);
      const sun = (yaxis, color) => edges.map((y, n) => line("Sunrise and sunset", times, y, 0, { yaxis, line: { color, width: 1.2 }, hoverinfo: "skip", legendgroup: "sun", showlegend: yaxis === "y2" && !n }));
      const clock = hours.offsets.map((offset) => `UTC${offset < 0 ? "−" : "+"}${Math.abs(offset)}`).join(" or ");
      const ofDay = (domain) => axis(`Hour, ${clock}`, { domain, range: [0, 24], dtick: 6, fixedrange: true });
      const xaxis = axis("", { type: "date", anchor: "y2", hoverformat: "%Y-%m-%d", range: [times[0] - DAY_MS / 2, times.at(-1) + DAY_MS / 2] });
      return [[picture, ...sun("y", "#fff"), ...flagStrokes(hours, times), ...sun("y2", INK)], { xaxis, yaxis: ofDay([0.45, 1]), yaxis2: ofDay([0, 0.4]), legend: { ...LEGEND, itemsizing: "constant", traceorder: "normal" } }];
    },

    levels({ levels, breaks }) {
      const serial = levels.year.map((year, n) => year * 12 + levels.month[n] - 1);
      const months = serial.map((month) => Date.UTC(Math.floor(month / 12), month % 12, 15));
      // Months with no readings part the line and its band.
      const runs = [];
      serial.forEach((month, n) => (month === serial[n - 1] + 1 ? runs.at(-1).push(n) : runs.push([n])));
      const along = (values) => runs.flatMap((run) => [...run.map((n) => values[n]), null]);
      const around = (out, back) => runs.flatMap((run) => [...run.map((n) => out[n]), ...run.map((n) => back[n]).reverse(), null]);
      const status = (name, color, symbol) => {
        const own = levels.status.map((one) => one === name.toLowerCase());
        return dots(name, where(months, own), where(levels.factor, own), color, symbol, 7);
      };
      // Events stand along the top edge, on an axis of their own.
      const listed = (kind) => levels.events.filter((one) => one.event === kind);
      const onEdge = (own) => ({ yaxis: "y2", text: own.map((one) => text(one.note ?? "")), hovertemplate: "%{x|%Y-%m-%d} %{text}" });
      const marks = (name, own, color, symbol) => dots(name, own.map((one) => one.date), own.map(() => 0.97), color, symbol, 10, onEdge(own));
      const trusted = listed("trusted");
      const traces = [
        line("90% interval", around(months, months), around(levels.factor_low, levels.factor_high), 0, { line: { width: 0 }, fill: "toself", fillcolor: "rgba(0,114,178,0.2)", hoverinfo: "skip" }),
        dots("Observed ratio", months, levels.observed_ratio, GREY, "circle", 4),
        line("Factor", along(months), along(levels.factor), 0),
        status("Adjusted", GREEN, "square"),
        status("Suspect", PINK, "triangle-up"),
        line("Trusted period", trusted.flatMap((one) => [one.date, one.end_date, null]), trusted.flatMap(() => [0.97, 0.97, null]), 0, { ...onEdge(trusted.flatMap((one) => [one, one, one])), line: { color: ORANGE, width: 6 } }),
        marks("Sensor change", listed("sensor_change"), RED, "triangle-down"),
        marks("Move", listed("move"), RED, "square"),
        marks("Cleaning", listed("cleaning"), SKY, "diamond"),
      ].filter((trace) => trace.x.length);
      const sound = { type: "line", xref: "paper", x0: 0, x1: 1, y0: 1, y1: 1, layer: "below", line: { color: INK, width: 1 } };
      const xaxis = axis("", { type: "date", hoverformat: "%Y-%m", range: [months[0] - 31 * DAY_MS, months.at(-1) + 31 * DAY_MS] });
      // The scale always spans 0.9 to 1.1, so that a sound sensor looks steady.
      const yaxis = axis("Readings over the truth", { autorangeoptions: { include: [0.9, 1.1] } });
      return [traces, { xaxis, yaxis, yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true }, shapes: [...shade(breaks), sound] }];
    },

    box({ box }) {
      const beyond = (ends, whiskers) => ends.map((value, n) => (value === whiskers[n] ? null : value));
      const plot = { type: "box", x: box.month, lowerfence: box.whisker_low_mj, q1: box.q1_mj, median: box.median_mj, q3: box.q3_mj, upperfence: box.whisker_high_mj };
      const ends = [...beyond(box.min_mj, box.whisker_low_mj), ...beyond(box.max_mj, box.whisker_high_mj)];
      return [
        [{ ...plot, name: "Days", line: { color: BLUE, width: 1.5 }, showlegend: false }, dots("Furthest outlier", [...box.month, ...box.month], ends, RED, "circle-open", 6)],
        { xaxis: byMonth(), yaxis: fromZero(MJ) },
      ];
    },

    skill({ skill }) {
      const names = skill.fill_method.map((name) => name.replaceAll("+", " + "));
      const bars = { type: "bar", orientation: "h", y: names, x: skill.rmse_mj, width: Math.min(0.55, 0.2 * names.length), marker: { color: BLUE }, texttemplate: "%{x:.2f}", hoverinfo: "x+y" };
      return [[bars], { xaxis: fromZero(`RMSE, ${MJ}`), yaxis: axis("", { range: [names.length - 0.5, -0.5] }), showlegend: false }];
    },

    single: (data) => [massCurve(data, null, data.mass.cumulative_mj, data.mass.cumulative_days, data.mass.slope_change), { xaxis: axis("Date", { type: "date" }), yaxis: fromZero("Total, MJ/m²"), yaxis2: departures() }],

    double: (data) => [
      massCurve(data, data.mass.cumulative_reference_mj, data.mass.cumulative_own_mj, data.mass.cumulative_reference_mj, data.mass.double_slope_change),
      { xaxis: fromZero("Reference total, MJ/m²"), yaxis: fromZero("Station total, MJ/m²"), yaxis2: departures() },
    ],

    datasets: ({ datasets }) => [datasets.map((one, n) => line(one.name, one.month, one.ghi_kwh, n, { mode: "lines+markers" })), { xaxis: byMonth(), yaxis: fromZero(KWH) }],

    profiles({ profiles }) {
      const hours = count(24).map((hour) => hour + 0.5);
      const traces = profiles.months.flatMap((one, n) =>
        ["ghi", "dhi"].map((part) => line(MONTHS[one.month - 1], hours, one[part], n, { legendgroup: one.month, showlegend: part === "ghi", line: { color: COLOURS[n], dash: part === "ghi" ? "solid" : "dot" } })));
      return [traces, { xaxis: axis("Solar time, h", { dtick: 3, range: [0, 24] }), yaxis: fromZero("W/m²") }];
    },

    clear({ sky: clear }) {
      const days = count(365).map((n) => n + 1);
      const site = clear.site ? [dots(clear.site.name, days, clear.site.values, GREY, "circle", 4)] : [];
      const traces = [...site, ...clear.models.map((model, n) => line(model.name, days, model.values, n))];
      return [traces, { xaxis: axis("Day of the year", { range: [0, 366] }), yaxis: fromZero(`${clear.direct ? "Direct normal" : "Global"}, ${MJ}`) }];
    },

    orientation({ systems }, item) {
      const { tilts, azimuths, percent, marks } = systems[item];
      const surface = { type: "contour", x: [...azimuths, 360], y: tilts, z: percent.map((row) => [...row, row[0]]), colorscale: [[0, "#6baed6"], [0.6, "#f2f5f8"], [1, "#f5b942"]], hovertemplate: "azimuth %{x}°, tilt %{y}°: %{z}%<extra></extra>" };
      const contours = { start: 30, end: 95, size: 5, showlabels: true, labelfont: { size: 10, color: INK } };
      const mark = (name, x, y, symbol, color) => ({ name, x: [x], y: [y], mode: "markers", cliponaxis: false, marker: { symbol, color, size: 12, line: { color: INK, width: 1 } } });
      return [
        [{ ...surface, contours, line: { width: 0.5 }, colorbar: { thickness: 10, ticksuffix: "%", outlinewidth: 0 } }, mark("This system", marks.azimuth, marks.tilt, "circle", "#fff"), mark("Best", marks.best_azimuth, marks.best_tilt, "star", RED)],
        { xaxis: axis("Azimuth", { range: [0, 360], tickvals: [0, 90, 180, 270, 360], ticktext: ["N 0°", "E 90°", "S 180°", "W 270°", "N"] }), yaxis: axis("Tilt, °", { range: [0, 90] }) },
      ];
    },

    yields: ({ systems }, item) => [systems[item].yields.map((one, n) => line(one.name, one.month, one.kwh_per_kwp, n)), { xaxis: byMonth(), yaxis: fromZero("kWh a day for each kWp") }],
    iv: ({ systems }, item) => moduleCurves(systems[item], "current_a", "Current, A"),
    pv: ({ systems }, item) => moduleCurves(systems[item], "power_w", "Power, W"),
  };

  function draw(element) {
    const section = element.closest("section");
    section.data ||= JSON.parse(section.querySelector("script").textContent);
    const [traces, layout, labels] = CHARTS[element.dataset.chart](section.data, element.dataset.item);
    const shared = {
      font: { family: "system-ui, sans-serif", size: 12, color: INK },
      margin: { t: 12, r: 12, b: 10, l: 10 },
      showlegend: true,
      legend: LEGEND,
    };
    Plotly.newPlot(element, traces, { ...shared, ...layout }, { displaylogo: false, responsive: true, modeBarButtons: [["toImage", "resetScale2d"]] });
    if (!labels) return;
    // Labels are placed anew after a zoom or a change of size.
    const label = () => Plotly.relayout(element, { annotations: labels(element._fullLayout) });
    element.on("plotly_relayout", (change) => "annotations" in change || label());
    label();
  }

  // One chart at a time, those in view first, so that the page answers while it fills; all at once for a printer.
  const waiting = [...document.querySelectorAll("[data-chart]")];
  function drawNext() {
    if (!waiting.length) return document.body.classList.add("drawn");
    setTimeout(drawNext);
    const inView = waiting.findIndex((element) => element.getBoundingClientRect().bottom > 0);
    draw(...waiting.splice(inView, 1));
  }
  addEventListener("beforeprint", () => {
    waiting.splice(0).forEach(draw);
    for (const folded of document.querySelectorAll("#attention details")) folded.open = true;
  });
  drawNext();

  for (const choice of document.querySelectorAll("select[data-draws]")) {
    choice.addEventListener("change", () => {
      const element = document.querySelector(`[data-chart=${choice.dataset.draws}]`);
      element.dataset.item = choice.value;
      draw(element);
    });
  }

  document.getElementById("filter")?.addEventListener("input", ({ target }) => {
    for (const row of document.querySelectorAll("#index tbody tr")) row.hidden = !row.textContent.toLowerCase().includes(target.value.toLowerCase());
  });
})();
