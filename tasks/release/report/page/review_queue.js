// The two lists: the periods that wait, and the decisions taken. Users' text only ever goes into text nodes.
const reviewLists = (() => {
  "use strict";

  const { day } = reviewRules;
  const AT_ONCE = 100; // more are added as the list is scrolled
  const kindLabel = (name) => name.replaceAll("_", " ");
  const period = ({ start, end }) => (start === end ? start : `${start} to ${end}`);
  const same = (a, b) => Boolean(a && b) && ["station", "start", "end", "kind", "fate"].every((name) => a[name] === b[name]);

  function make(tag, className, ...children) {
    const element = Object.assign(document.createElement(tag), { className });
    element.append(...children);
    return element;
  }

  // Whether the station's decisions cover a period: "in force", "draft", "partly decided" or "".
  function mark(item, rows) {
    const touching = rows.filter((row) => row.start <= item.end && row.end >= item.start);
    if (!touching.length) return "";
    let next = day(item.start);
    for (const row of [...touching].sort((a, b) => day(a.start) - day(b.start))) if (day(row.start) <= next) next = Math.max(next, day(row.end) + 1);
    if (next <= day(item.end)) return "partly decided";
    return touching.some((row) => row.release) ? "draft" : "in force";
  }

  // The list is one stop for the Tab key, and the arrow keys move within it.
  function queue(element, label, onChoose) {
    let [items, current] = [[], null];
    function entry(item) {
      const about = make("span", "hint", `${kindLabel(item.kind)}, ${item.fate} `, ...(item.mark ? [make("span", "tag decided", item.mark)] : []));
      const stake = make("span", "", `${item.kwh.toLocaleString("en", { maximumFractionDigits: item.kwh < 10 ? 1 : 0 })} kWh/m²`);
      const button = make("button", "", make("span", "", label(item.station)), stake, make("span", "", make("span", "whole", period(item)), make("br", ""), about));
      button.onclick = () => onChoose(item);
      return Object.assign(button, { type: "button", tabIndex: -1 });
    }
    const extend = (count) => element.append(...items.slice(element.children.length, count).map(entry));
    function point(item) {
      const at = items.findIndex((one) => same(one, item));
      current = item;
      extend(at + AT_ONCE);
      [...element.children].forEach((button, n) => {
        button.setAttribute("aria-current", n === at);
        button.tabIndex = n === Math.max(at, 0) ? 0 : -1;
      });
    }
    element.onscroll = () => element.scrollTop + 2 * element.clientHeight > element.scrollHeight && extend(element.children.length + AT_ONCE);
    element.onkeydown = (event) => {
      const next = { ArrowDown: event.target.nextElementSibling, ArrowUp: event.target.previousElementSibling, Home: element.firstElementChild }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      next?.focus();
      next?.click();
    };
    function show(listed) {
      const scrolled = element.scrollTop;
      items = listed;
      element.replaceChildren();
      point(current);
      element.scrollTop = scrolled;
    }
    return { show, point, focus: () => element.querySelector("[tabindex='0']")?.focus() };
  }

  function decisions(body, rows, label, onRemove) {
    body.replaceChildren();
    for (const row of [...rows].reverse()) {
      const remove = Object.assign(make("button", "", "Remove"), { type: "button", onclick: () => onRemove(row) });
      const cells = [row.release ? "Draft" : "In force", label(row.station), period(row), [row.action, row.variable, row.value, row.unit, row.instrument].filter((word) => word != null).join(" ")].map((cell) => make("td", "", cell));
      body.append(make("tr", "", ...cells, make("td", "message", row.reason), make("td", "", row.release ? remove : "")));
    }
  }

  return { kindLabel, period, same, mark, queue, decisions };
})();
