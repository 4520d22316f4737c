// A list of records, newest first and a page at a time, with the chosen one whole beside it.

import { h } from "./dom.js";
import { plural } from "./format.js";
import { go, linkWith, place } from "./place.js";
import { session } from "./session.js";
import { table } from "./table.js";
import { button, empty, panel } from "./widgets.js";

const PAGE = 100;
const MOST_ROWS = 400;

/**
 * `filters` are the URL's parameters that the list takes, and `brief` leaves its XML out.
 * `nothing()` stands for a list without rows, and `detail(record)` shows the chosen one.
 */
export function feed({ title, noun, path, filters, brief, columns, tools, nothing, detail }) {
  let asked = null;
  let rows = [];
  let hasOlder = false;
  let hasNewer = false;
  let chosen = null;
  const filtersIn = (params) => Object.fromEntries(filters.map((name) => [name, params[name]]));

  async function load(read, params) {
    const query = { ...filtersIn(params), before: params.before };
    const common = { ...query, order: "newest", passive: true, summary: brief };
    const list = (range) => read(path, { ...common, ...range });
    const held = asked === JSON.stringify(query) && rows.length && isInUse();
    const [page, found] = await Promise.all([
      held ? withShownRows(list) : firstPage(list),
      params.id ? read(path, { id: params.id, passive: true }) : [],
    ]);
    ({ rows, hasOlder, hasNewer } = page);
    asked = JSON.stringify(query);
    chosen = params.id ? { id: params.id, record: found[0] } : null;
  }

  async function firstPage(list) {
    const found = await list({ limit: PAGE + 1 });
    return { rows: found.slice(0, PAGE), hasOlder: found.length > PAGE, hasNewer: false };
  }

  /** No row leaves while it may be read. If too many new ones come, they wait. */
  async function withShownRows(list) {
    const range = { after: rows.at(-1).id - 1, limit: MOST_ROWS + 1 };
    const found = hasNewer ? null : await list(range);
    if (found && found.length <= MOST_ROWS) return { rows: found, hasOlder, hasNewer: false };
    const same = await list({ ...range, before: rows[0].id + 1 });
    return same.length ? { rows: same, hasOlder, hasNewer: true } : firstPage(list);
  }

  function showNewest() {
    asked = null;
    document.querySelector(".feed .scroller")?.scrollTo(0, 0);
    go(linkWith({ before: null }));
    session.refresh();
  }

  function showOlder() {
    if (!hasOlder) return;
    document.querySelector(".feed .scroller").scrollTo(0, 0);
    go(linkWith({ before: rows.at(-1).id }));
  }

  function listing(params) {
    const link = (row) => linkWith({ id: row.id });
    if (rows.length) return table({ label: title, columns, rows, link, chosen: params.id });
    const narrowed = params.before || Object.values(filtersIn(params)).some(Boolean);
    if (!narrowed) return nothing();
    const whole = linkWith({ ...filtersIn({}), before: null });
    return empty(`No ${noun} matches`, h("a", { href: whole }, "Clear the filters"));
  }

  function pager(params) {
    const behind = hasNewer || Boolean(params.before);
    return h(
      "footer",
      {},
      h("span.note", {}, `${plural(rows.length, noun)} shown, newest first`),
      hasNewer && h("span.attention", {}, "Newer ones have come"),
      h(
        "div.tools",
        {},
        button("Newest", showNewest, { "aria-disabled": !behind }),
        button("Older", showOlder, { "aria-disabled": !hasOlder }),
      ),
    );
  }

  function beside() {
    const close = h("a.button", { href: linkWith({ id: null }), onclick: focusList }, "Close");
    const gone = () => empty(`There is no ${noun} ${chosen.id}`, "The world may have been reset.");
    const heading = `${noun[0].toUpperCase()}${noun.slice(1)} ${chosen.id}`;
    const body = h("div.scroller", { tabindex: 0 }, chosen.record ? detail(chosen.record) : gone());
    return panel({ title: heading, key: chosen.id, class: "detail", tools: close }, body);
  }

  function draw() {
    const { params } = place();
    const list = panel({ title, class: "feed", tools: tools() }, listing(params), pager(params));
    return h("div.split", { class: chosen && "open" }, list, chosen && beside());
  }

  return { load, draw };
}

function focusList() {
  document.querySelector(".feed .opener[tabindex='0']")?.focus();
}

function isInUse() {
  const list = document.querySelector(".feed .scroller");
  const selection = getSelection();
  const selected = !selection.isCollapsed && list?.contains(selection.anchorNode);
  return Boolean(list?.scrollTop || list?.contains(document.activeElement) || selected);
}
