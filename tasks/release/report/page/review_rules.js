// What the pipeline does with corrections.csv, for the preview; and the file itself. Nothing here touches the page.
const reviewRules = (() => {
  "use strict";

  const DAY_MS = 864e5;
  const [STEP_MJ, NO_VALUE] = [0.2, 255]; // as in review_evidence.py
  const day = (date) => Date.parse(date) / DAY_MS;
  const date = (number) => new Date(number * DAY_MS).toISOString().slice(0, 10);
  const isDate = (typed) => /^\d{4}-\d\d-\d\d$/.test(typed) && !Number.isNaN(day(typed)) && date(day(typed)) === typed;
  const bytes = (encoded) => Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0));

  function halfFloat(bits) {
    const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
    if (exponent === 31) return NaN;
    return (bits >> 15 ? -1 : 1) * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
  }

  // A station's series, NaN where there is no value, with room at each end for readings that are shifted.
  function unpack(evidence, inForce, room) {
    const packed = new DataView(bytes(evidence.readings).buffer);
    const [length, origin] = [packed.byteLength / 2, day(evidence.first) - room];
    const series = (value) => Array.from({ length: length + 2 * room }, (_, n) => value(n - room, n));
    const drawn = (steps) => series((n) => (steps[n] === NO_VALUE ? NaN : steps[n] * STEP_MJ));
    const dayOfYear = (number) => number - Date.UTC(new Date(number * DAY_MS).getUTCFullYear(), 0) / DAY_MS;
    const yearly = (values) => series((_, n) => values[Math.min(dayOfYear(origin + n), 364)]);
    const record = { ...evidence, origin, last: date(day(evidence.first) + length - 1), h0: yearly(evidence.h0), clear: yearly(evidence.clear) };
    for (const name of ["published", "neighbours", "satellite"]) record[name] = drawn(bytes(evidence[name]));
    // The release holds shifted readings on their new dates, and a shift names the dates as they were written.
    const stored = series((n) => (n >= 0 && n < length ? halfFloat(packed.getUint16(2 * n, true)) : NaN));
    const moves = shifts(record, inForce);
    const landed = new Set(moves.flatMap((move, n) => (move ? [n + move.value] : [])));
    record.readings = stored.map((value, n) => (moves[n] ? (stored[n + moves[n].value] ?? NaN) : landed.has(n) ? NaN : value));
    return record;
  }

  // The positions of a row's days in the record's series.
  function span(record, row) {
    const first = Math.max(day(row.start) - record.origin, 0);
    const last = Math.min(day(row.end) - record.origin, record.h0.length - 1);
    return Array.from({ length: Math.max(last - first + 1, 0) }, (_, n) => first + n);
  }

  function shifts(record, rows) {
    const moves = record.h0.map(() => null);
    for (const row of rows.filter((one) => one.action === "shift")) for (const n of span(record, row)) moves[n] = row;
    return moves;
  }

  // Each day's value and the row that decides it. Shifts come first; then a later row overrides an earlier one.
  function apply(record, rows) {
    const moves = shifts(record, rows);
    const readings = record.readings.map((value, n) => (moves[n] ? NaN : value));
    const ruling = readings.map(() => null);
    for (let n = moves.length - 1; n >= 0; n--) {
      const to = n + moves[n]?.value;
      if (to in readings && !Number.isNaN(record.readings[n])) [readings[to], ruling[to]] = [record.readings[n], moves[n]];
    }
    const values = [...readings];
    const refused = new Map();
    for (const row of rows.filter((one) => one.action !== "shift")) {
      for (const n of span(record, row)) {
        if (row.action !== "set" && Number.isNaN(readings[n])) continue;
        const value = { accept: readings[n], reject: NaN, set: row.set_to ?? row.value, scale: readings[n] * row.value }[row.action];
        if (row.action !== "scale" && (value < 0 || value > record.h0[n])) refused.set(row, (refused.get(row) ?? 0) + 1);
        else [values[n], ruling[n]] = [value, row];
      }
    }
    return { values, ruling, refused, readings };
  }

  // The mean reading under a new row, by which a run can tell that the file has changed. A mended day may have none.
  function original(record, earlier, row) {
    const readings = row.action === "shift" ? record.readings : apply(record, earlier).readings;
    const read = span(record, row).filter((n) => !Number.isNaN(readings[n]));
    const mended = new Set(record.mended.map((n) => n + day(record.first) - record.origin));
    if (!read.length || read.some((n) => mended.has(n))) return null;
    return Number((read.reduce((sum, n) => sum + readings[n], 0) / read.length).toFixed(2));
  }

  // Why the dates of a row cannot be used, or nothing.
  function faultInDates(record, { start, end }) {
    if (!isDate(start) || !isDate(end)) return "Write each date as year-month-day, such as 2004-05-31.";
    if (end < start) return "The last date is before the first. Swap them.";
    if (start < record.first || end > record.last) return `The dates must lie in the record, ${record.first} to ${record.last}.`;
    return "";
  }

  function faultInAction({ action, value }, maxShift) {
    if (!action) return "Choose an action.";
    if (action === "scale" && !(value > 0)) return "Scale needs a factor above 0, such as 1.15.";
    if (action === "set" && !(value >= 0)) return "Set needs a value of 0 or more, in MJ/m².";
    const isShift = Number.isInteger(value) && value !== 0 && Math.abs(value) <= maxShift;
    return action === "shift" && !isShift ? `Shift needs a whole number of days, up to ${maxShift}: -1 is a day earlier.` : "";
  }

  // A decimal comma is taken, unless it could be a mark of thousands.
  const number = (typed) => (/^[-+]?(\d{1,9}|\d{0,9}[.,]\d{1,9})$/.test(typed) && !/^[-+]?[1-9]\d{0,2},\d{3}$/.test(typed) ? Number(typed.replace(",", ".")) : NaN);

  function csv(rows) {
    const text = (typed) => `"${typed.replace(/^(?=[-=+@\t\r])/, "'").replaceAll('"', '""')}"`;
    // Three decimals get a fourth, so that 1.250 can never be read as thousands.
    const figure = (value) => (value == null ? "" : value.toLocaleString("en", { useGrouping: false, maximumSignificantDigits: 17 }).replace(/\.\d{3}$/, "$&0"));
    const lines = rows.map((row) => [text(row.station), row.start, row.end, row.action, figure(row.value), text(row.reason), row.variable, row.unit, row.instrument, figure(row.original)].join(","));
    const content = `${["station_id,start_date,end_date,action,value,reason,variable,unit,instrument,original", ...lines].join("\r\n")}\r\n`;
    // Excel needs a byte-order mark to read accents, but a plain reader takes it for part of the first heading.
    return /[^\x00-\x7f]/.test(content) ? `\ufeff${content}` : content;
  }

  return { DAY_MS, day, date, unpack, span, apply, original, faultInDates, faultInAction, number, csv };
})();
