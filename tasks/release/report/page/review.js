// The review desk: joins the queue, the plot, the form and the drafts.
(() => {
  "use strict";

  const [rules, lists] = [reviewRules, reviewLists];
  const part = (name) => document.getElementById(`review-${name}`);
  const data = JSON.parse(part("data").textContent);
  const stations = new Map(data.stations.map((station) => [station.id, station]));
  const label = (id) => stations.get(id)?.label ?? id;
  const fields = part("form").elements;
  const FIELDS = ["start", "end", "decision", "amount", "reason"];
  const UNITS = { scale: "Factor", set: "MJ/m²", shift: "Days" };
  const MARGIN_DAYS = 20; // at least this much is shown on each side of a period

  const drafts = reviewDrafts(data, refresh);
  const queue = lists.queue(part("queue"), label, (chosen) => open(chosen.station, chosen));
  const draw = reviewPlot(part("plot"), (start, end) => fill({ start: start < record.first ? record.first : start, end: end > record.last ? record.last : end }));
  const decided = () => [...data.in_force, ...drafts.all()];
  const own = (rows, id) => rows.filter((row) => row.station === id && !row.variable); // the page shows global radiation alone
  let [record, item, view, wanted] = [null, null, null, null];

  // A large report keeps each station's evidence in a script, the one kind of local file that a page may load.
  const evidence = new Map();
  window.reviewEvidence = (found) => evidence.set(found.station, { ...found, items: found.items.map((one) => ({ ...one, station: found.station })) });
  for (const inline of document.querySelectorAll(".review-evidence")) reviewEvidence(JSON.parse(inline.textContent));
  const load = (id) => evidence.has(id) || new Promise((done) => document.head.append(Object.assign(document.createElement("script"), { src: stations.get(id).script, onload: done, onerror: done })));

  async function open(id, chosen, left) {
    const asked = (wanted = {});
    queue.point(chosen);
    await load(id);
    if (asked !== wanted) return;
    const found = evidence.get(id);
    [part("item").hidden, part("empty").hidden] = [!found, Boolean(found)];
    if (!found) return void (part("empty").textContent = "This station's evidence is missing. Keep the report's folder beside this file, or write the report again.");
    if (record?.station !== id) record = rules.unpack(found, own(data.in_force, id), data.max_shift);
    item = record.items.find((one) => lists.same(one, chosen));
    view = item ? around(item) : { start: record.first, end: record.last };
    Object.assign(part("link"), { textContent: `${label(id)}:`, href: stations.get(id).url });
    part("sentence").textContent = item?.sentence ?? "Drag across the plot, or type the dates, to decide on any period.";
    part("detail").textContent = `${item?.detail ?? ""} ${record.neighbour_names.length ? `Neighbours: ${record.neighbour_names.join(", ")}.` : ""}`;
    Object.assign(part("suggestion"), { hidden: !item?.suggestion, textContent: `Use ${item?.suggestion?.join(" ")}` });
    fill(left ?? { start: item?.start ?? "", end: item?.end ?? "", decision: "", amount: "", reason: "" });
  }

  function around({ start, end }) {
    const margin = Math.max(MARGIN_DAYS, Math.round((rules.day(end) - rules.day(start)) / 3));
    return { start: rules.date(Math.max(rules.day(start) - margin, rules.day(record.first) - 1)), end: rules.date(Math.min(rules.day(end) + margin, rules.day(record.last) + 1)) };
  }

  function fill(values) {
    for (const [name, value] of Object.entries(values)) fields[name].value = value;
    preview();
  }

  function typed() {
    const [start, end, action, amount, reason] = FIELDS.map((name) => fields[name].value.trim());
    return { station: record.station, start, end: end || start, action, value: action in UNITS ? rules.number(amount) : null, reason };
  }

  // Draws the form's decision on top of those taken, and returns why it cannot be added, if it cannot.
  function preview() {
    const [row, earlier] = [typed(), own(decided(), record.station)];
    const badDates = rules.faultInDates(record, row);
    const fault = badDates || rules.faultInAction(row, data.max_shift);
    const before = rules.apply(record, earlier);
    const after = fault ? before : rules.apply(record, [...earlier, row]);
    const outcome = fault ? null : reviewPreview(record, row, before, after);
    fields.amount.disabled = !(row.action in UNITS);
    part("unit").textContent = UNITS[row.action] ?? "Value";
    part("error").textContent = "";
    part("preview").textContent = outcome?.description ?? (row.action || (row.start && badDates) ? fault : "Drag across the plot, or type, to change the dates.");
    part("zoom").disabled = Boolean(badDates);
    if (!badDates && (row.start > view.end || row.end < view.start)) view = around(row);
    draw(record, view, badDates ? null : row, after);
    keep();
    return fault || (outcome.applies ? "" : "This decision would apply to no day. Check the dates and the value.");
  }

  function keep() {
    drafts.keepDesk({ station: record.station, item, form: Object.fromEntries(FIELDS.map((name) => [name, fields[name].value])) });
  }

  function showQueue() {
    const [id, kind, rows] = [part("station").value, part("kind").value, new Map()];
    for (const row of decided().filter((one) => !one.variable)) rows.has(row.station) ? rows.get(row.station).push(row) : rows.set(row.station, [row]);
    const pool = id ? [...(evidence.get(id)?.items ?? [])].sort((a, b) => b.kwh - a.kwh) : data.items;
    const marked = pool.filter((one) => !kind || one.kind === kind).map((one) => ({ ...one, mark: lists.mark(one, rows.get(one.station) ?? []) }));
    const waiting = marked.filter((one) => !["in force", "draft"].includes(one.mark));
    const all = id ? marked.length : Object.entries(data.totals).reduce((sum, [name, count]) => sum + (!kind || name === kind ? count : 0), 0);
    const unlisted = all > marked.length ? ` Choose a station to see the ${(all - marked.length).toLocaleString("en")} smaller ones.` : "";
    part("count").textContent = `Periods: ${marked.length.toLocaleString("en")}. Decided: ${marked.length - waiting.length}. Most energy first.${unlisted}`;
    queue.show(part("open").checked ? waiting : marked);
    return waiting;
  }

  function refresh() {
    lists.decisions(part("decisions").tBodies[0], decided(), label, (row) => {
      drafts.remove(row);
      refresh();
      part("download").focus();
    });
    const risk = drafts.lasting() ? "" : " This browser will not store drafts, so download them before you close the tab.";
    const old = drafts.outdated() ? " You have opened the report of a later release. Download from that one, or its corrections may be lost." : "";
    part("saved").textContent = `In force: ${data.in_force.length}. Drafts: ${drafts.all().length}.${risk}${old}`;
    if (record) preview();
    return showQueue();
  }

  async function filter() {
    const id = part("station").value;
    if (id) await load(id);
    const [first] = showQueue();
    if (first || id) await open(first?.station ?? id, first);
  }

  // A station's page links here with its id.
  async function follow() {
    const id = new URLSearchParams(location.hash.slice(1)).get("review");
    if (!stations.has(id)) return false;
    history.replaceState(history.state, "", "#review");
    [part("station").value, part("kind").value] = [id, ""];
    await filter();
    part("station").focus();
    document.getElementById("review").scrollIntoView();
    return true;
  }

  part("form").oninput = ({ target }) => (target === fields.reason ? keep() : preview());
  part("form").onsubmit = (event) => {
    event.preventDefault();
    const [row, fault] = [typed(), preview()];
    if (fault || !row.reason) {
      part("error").textContent = fault || "Give a reason. It is kept with the data.";
      return fault || fields.reason.focus();
    }
    drafts.add({ ...row, original: rules.original(record, own(decided(), record.station), row) });
    fill({ decision: "", amount: "", reason: "" });
    refresh();
    part("preview").textContent = `Added as a draft: ${row.action}, ${lists.period(row)}. Download the file below when you have finished.`;
    queue.focus();
  };
  part("suggestion").onclick = () => {
    fill({ decision: item.suggestion[0], amount: item.suggestion[1] });
    fields.reason.focus();
  };
  part("zoom").onclick = () => ((view = around(typed())), preview());
  part("whole").onclick = () => ((view = { start: record.first, end: record.last }), preview());
  part("download").onclick = () => {
    const href = URL.createObjectURL(new Blob([rules.csv(decided())], { type: "text/csv;charset=utf-8" }));
    Object.assign(document.createElement("a"), { href, download: "corrections.csv" }).click();
  };
  part("station").onchange = part("kind").onchange = filter;
  part("open").onchange = showQueue;
  addEventListener("hashchange", follow);

  async function start() {
    part("station").append(...data.stations.map((station) => new Option(station.label, station.id)));
    part("kind").append(...Object.keys(data.totals).sort().map((kind) => new Option(lists.kindLabel(kind), kind)));
    const [left, [first]] = [drafts.desk(), refresh()];
    const unfinished = stations.has(left?.station) && (left.item || left.form.start);
    if (!(await follow()) && (unfinished || first)) await (unfinished ? open(left.station, left.item, left.form) : open(first.station, first));
    document.getElementById("review").classList.add("ready");
  }
  start();
})();
