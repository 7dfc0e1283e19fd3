// What a decision would do, in words. `before` and `after` are the station's days without it and with it.
function reviewPreview(record, row, before, after) {
  "use strict";

  const known = (value) => !Number.isNaN(value);
  const days = (count) => `${count.toLocaleString("en")} ${count === 1 ? "day" : "days"}`;
  const total = (values, own) => own.reduce((sum, n) => sum + values[n], 0);
  const ruled = after.ruling.flatMap((one, n) => (one === row ? [n] : []));
  const possible = ruled.filter((n) => after.values[n] >= 0 && after.values[n] <= record.h0[n]);
  const named = reviewRules.span(record, row);
  const refused = after.refused.get(row);
  const sentences = [];

  if (!ruled.length && !refused) sentences.push("It changes nothing: no reading on those days would follow it.");
  else if (row.action === "reject") sentences.push(`The readings of ${days(ruled.length)} are rejected, and the next run estimates them.`);
  else if (row.action === "shift") {
    const vacated = named.filter((n) => known(before.values[n]) && !known(after.values[n]) && !after.ruling[n]).length;
    const replaced = ruled.filter((n) => (n < named[0] || n > named.at(-1)) && known(before.values[n])).length;
    sentences.push(`The readings move ${days(Math.abs(row.value))} ${row.value < 0 ? "earlier" : "later"}. That replaces the reading of ${days(replaced)}, and leaves ${days(vacated)} with none.`);
  } else if (possible.length) {
    const mean = (values) => total(values, possible) / possible.length;
    const now = known(mean(record.published)) ? `; it is about ${mean(record.published).toFixed(1)} in this release` : "";
    sentences.push(`The mean of ${days(possible.length)} becomes ${mean(after.values).toFixed(1)} MJ/m²${now}.`);
    for (const [witness, name] of [[record.neighbours, "neighbours"], [record.satellite, "satellite"]]) {
      const shared = possible.filter((n) => known(witness[n]));
      if (total(witness, shared)) sentences.push(`That is ${Math.round((100 * total(after.values, shared)) / total(witness, shared))}% of the ${name}.`);
    }
  }

  if (refused) sentences.push(`On ${days(refused)} the value is below 0 or above H0, so it will not be applied there.`);
  if (row.action === "scale") {
    const impossible = ruled.length - possible.length;
    sentences.push(impossible ? `On ${days(impossible)} the result is below 0 or above H0, and will be rejected.` : "Scaled days are still checked.");
  }
  const overlaps = (fate) => record.items.some((item) => item.fate.includes(fate) && item.start <= row.end && item.end >= row.start);
  if (["accept", "scale"].includes(row.action) && overlaps("adjusted")) sentences.push("The automatic adjustment of those days is dropped.");
  const mendedDays = new Set(record.mended);
  const mended = ruled.filter((n) => mendedDays.has(n)).length;
  if (mended && row.action === "accept") sentences.push(`On ${days(mended)} a logger's samples were mended. Where they gave a total as read, that total comes back.`);
  if (mended && row.action === "scale") sentences.push(`On ${days(mended)} a logger's samples were mended. The mended totals are scaled, so the mean will differ from this one.`);
  if (row.action === "accept" && overlaps("rejected")) sentences.push("Rejected readings among them are accepted too.");
  const overridden = ruled.filter((n) => before.ruling[n] && (before.ruling[n].action === "shift") === (row.action === "shift"));
  if (overridden.length) sentences.push(`It overrides an earlier decision on ${days(overridden.length)}.`);
  for (const old of new Set(overridden.map((n) => before.ruling[n]))) {
    if (!["set", "reject", "scale"].includes(old.action) || (old.action === row.action && old.value === row.value)) continue;
    const amount = old.value === null ? "" : ` ${old.value}`;
    sentences.push(`That undoes "${old.action}${amount}" (${old.reason}) on ${days(overridden.filter((n) => before.ruling[n] === old).length)}: decisions do not add up.`);
  }
  return { description: sentences.join(" "), applies: row.action === "shift" ? named.some((n) => known(record.readings[n])) : ruled.length > 0 };
}
