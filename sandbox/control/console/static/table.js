// A table. Where its rows open something, it is one stop for Tab, and the arrows move within it.

import { h } from "./dom.js";
import { go } from "./place.js";

const STEPS = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  Home: -Infinity,
  End: Infinity,
};

/** Each column is its heading, a function from a row to its cell, and perhaps a class. */
export function table({ label, columns, rows, key = (row) => row.id, link, chosen }) {
  const isChosen = (row) => chosen != null && String(key(row)) === String(chosen);
  const stop = rows.find(isChosen) ?? rows[0];

  function cell(row, [, content, kind], index) {
    const value = content(row);
    const props = {
      class: kind,
      title: /wide|clip/.test(kind) && typeof value === "string" && value,
    };
    if (index || !link) return h("td", props, value);
    const state = { tabindex: row === stop ? 0 : -1, "aria-current": isChosen(row) };
    return h("td", props, h("a.opener", { href: link(row), ...state }, value));
  }

  function line(row) {
    // Dragging over a row selects its text, and opens nothing.
    const onclick = link && (() => getSelection().isCollapsed && go(link(row)));
    const props = { key: key(row), class: isChosen(row) && "chosen", onclick };
    return h(
      "tr",
      props,
      columns.map((column, index) => cell(row, column, index)),
    );
  }

  const headings = columns.map(([name, , kind]) => h("th", { scope: "col", class: kind }, name));
  return h(
    "div.scroller",
    link ? { onkeydown: moveFocus } : { tabindex: 0, role: "group", "aria-label": label },
    h(
      "table",
      { "aria-label": label, class: link && "openable" },
      h("thead", {}, h("tr", {}, headings)),
      h("tbody", {}, rows.map(line)),
    ),
  );
}

function moveFocus(event) {
  const openers = [...event.currentTarget.querySelectorAll(".opener")];
  const index = openers.indexOf(event.target);
  if (index < 0 || !(event.key in STEPS)) return;
  event.preventDefault();
  const next = openers[Math.min(Math.max(index + STEPS[event.key], 0), openers.length - 1)];
  for (const opener of openers) opener.tabIndex = opener === next ? 0 : -1;
  next.focus();
}
