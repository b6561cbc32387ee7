"use strict";

// What the page must do for itself: send files, fetch a table's rows, and paste, copy and undo in the grid.
// It checks nothing. Every edit goes to Python, and comes back from there.

if (new URLSearchParams(location.search).has("key")) history.replaceState(null, "", location.pathname);

const planner = {
  api: null,
  table: "",
  faults: {},
  target: null,  // the cell to go to, once its row is there
  loads: 0,

  async upload(input, mostBytes) {
    const files = [...input.files];
    const drop = crypto.randomUUID();
    const zone = input.closest(".drop");
    input.value = "";
    const large = files.find((file) => file.size > mostBytes);
    if (large) return { error: `${large.name} is larger than the limit of ${mostBytes / 1e9} GB. Export fewer rows or columns.` };
    zone.setAttribute("aria-busy", "true");
    try {
      for (const file of files) {
        const reply = await fetch(`/uploads/${drop}?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
        if (!reply.ok) return { error: await reply.text() };
      }
      return files.length ? { drop } : { error: "No file was chosen." };
    } catch {
      return { error: "That could not be read. Close it in Excel and try again, or zip it if it is a folder." };
    } finally {
      zone.removeAttribute("aria-busy");
    }
  },

  attach(api, table) {
    Object.assign(planner, { api, table });
    planner.load();
  },

  async load() {
    const { api, table } = planner;
    const load = ++planner.loads;
    const rows = await (await fetch(`/tables/${table}`)).json();
    if (load !== planner.loads || api.isDestroyed()) return;
    api.setGridOption("rowData", rows);
    planner.arrive();
  },

  update(rows) {
    planner.api.applyTransaction({ update: rows });
  },

  mark(table, faults) {
    planner.faults = { [table]: faults };
    if (planner.api?.isDestroyed() === false) planner.api.refreshCells({ force: true, suppressFlash: true });
  },

  goTo(table, id, field) {
    planner.target = { table, id, field };
    planner.arrive();
  },

  arrive() {
    const { api, table, target } = planner;
    const row = target?.table === table && !api.isDestroyed() && api.getRowNode(String(target.id));
    if (!row) return;
    if (!row.displayed) api.setFilterModel(null);
    api.ensureNodeVisible(row);
    api.ensureColumnVisible(target.field);
    api.setFocusedCell(row.rowIndex, target.field);
    planner.target = null;
  },

  ticked: () => planner.api.getSelectedNodes().filter((row) => row.displayed).map((row) => row.data.id),
  faultOf: ({ data, colDef }) => planner.faults[planner.table]?.[`${data?.id} ${colDef.field}`],
  figure: ({ value }) => (typeof value === "number" ? String(+value.toPrecision(value < 1e6 ? 7 : 15)) : value),
  percent: ({ value }) => (typeof value === "number" ? `${+(100 * value).toPrecision(12)}%` : value),
  rough: ({ value }) => value?.toLocaleString("en-GB", { maximumFractionDigits: Math.abs(value) < 10 ? 1 : 0 }),
  editorOfRow: ({ data }) =>
    data.choices.length ? { component: "agSelectCellEditor", params: { values: data.choices } } : undefined,

  isInGrid() {
    const isTyping = document.activeElement.matches("input:not([type=checkbox]), textarea");
    return planner.api?.isDestroyed() === false && !isTyping && !planner.api.getEditingCells().length;
  },

  editableFields(from) {
    const fields = planner.api.getAllDisplayedColumns().map((column) => column.getColDef());
    const start = Math.max(fields.findIndex((each) => each.field === from), 0);
    return fields.slice(start).filter((each) => each.field && each.editable).map((each) => each.field);
  },

  async paste(text) {
    const { api, table } = planner;
    const cell = api.getFocusedCell();
    const lines = text.replace(/\r?\n$/, "").split("\n").length;
    const ticked = planner.ticked();
    const isOneValue = lines === 1 && !text.includes("\t");
    const shown = [];
    api.forEachNodeAfterFilterAndSort((row) => shown.push(row.data.id));
    let ids = cell ? shown.slice(cell.rowIndex, cell.rowIndex + lines) : [];
    if (isOneValue && cell && ticked.length) {
      ids = ticked;
      text = `${text.trimEnd()}\n`.repeat(ids.length);
    }
    const body = JSON.stringify({ ids, fields: planner.editableFields(cell?.column.getColId()), text });
    const reply = await fetch(`/tables/${table}`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    if (!reply.ok) Quasar.Notify.create({ message: await reply.text(), type: "negative" });
  },

  copied() {
    const { api } = planner;
    const cell = api.getFocusedCell();
    const rows = api.getSelectedNodes().filter((row) => row.displayed).sort((a, b) => a.rowIndex - b.rowIndex);
    const fields = rows.length ? planner.editableFields() : [cell.column.getColId()];
    const inert = (value) => (typeof value === "string" && /^[=+@-]/.test(value) ? `'${value}` : value ?? "");
    const copy = (row) => fields.map((field) => inert(row.data[field])).join("\t");
    return (rows.length ? rows : [api.getDisplayedRowAtIndex(cell.rowIndex)]).map(copy).join("\r\n");
  },
};

document.addEventListener("paste", (event) => {
  if (!planner.isInGrid()) return;
  event.preventDefault();
  planner.paste(event.clipboardData.getData("text/plain"));
});

document.addEventListener("copy", (event) => {
  if (!planner.isInGrid() || !planner.api.getFocusedCell() || String(getSelection())) return;
  event.preventDefault();
  event.clipboardData.setData("text/plain", planner.copied());
});

document.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (!["y", "z"].includes(key) || !planner.isInGrid()) return;
  event.preventDefault();
  emitEvent(key === "z" && !event.shiftKey ? "undo" : "redo");
}, true);

// A file that misses its mark would otherwise open in place of the app.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.target.type === "file" || event.preventDefault());
}
