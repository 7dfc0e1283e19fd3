// Unfinished work: the drafts, and the form as it was left. It all belongs to one page, since some browsers give
// each local file a storage of its own.
function reviewDrafts(data, onOtherTab) {
  "use strict";

  const { workspace, release, in_force: inForce } = data;
  const KEY = `sunledger-review-${workspace}`;
  const content = (row) => JSON.stringify([row.station, row.start, row.end, row.action, row.value, row.reason]);
  let lasting = true;

  // Where storage is refused or full, the tab's own history still outlives a reload.
  let kept = history.state?.[KEY] ?? {};
  function read(part) {
    try {
      return kept[part] ?? JSON.parse(localStorage.getItem(`${KEY}-${part}`));
    } catch {
      return null;
    }
  }

  function write(part, value) {
    try {
      localStorage.setItem(`${KEY}-${part}`, JSON.stringify(value));
      delete kept[part];
    } catch {
      [lasting, kept] = [false, { ...kept, [part]: value }];
    }
    if (!lasting || history.state?.[KEY]) history.replaceState({ [KEY]: kept }, "");
  }

  // Storage is read afresh for every change, so that two tabs never undo each other's work.
  const all = () => read("drafts") ?? [];

  // A draft is finished once a later release has it in force.
  const finished = new Set(inForce.map(content));
  write("drafts", all().filter((draft) => draft.release >= release || !finished.has(content(draft))));
  if (release > (read("newest") ?? "")) write("newest", release);
  addEventListener("storage", ({ key }) => key === `${KEY}-drafts` && onOtherTab());
  addEventListener("hashchange", () => lasting || history.replaceState({ [KEY]: kept }, ""));

  return {
    all,
    add: (row) => write("drafts", [...all().filter((draft) => content(draft) !== content(row)), { ...row, release }]),
    remove: (row) => write("drafts", all().filter((draft) => content(draft) !== content(row))),
    desk: () => read("desk"),
    keepDesk: (state) => write("desk", state),
    outdated: () => read("newest") > release,
    lasting: () => lasting,
  };
}
