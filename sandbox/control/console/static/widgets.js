// The small parts of which the views are made.

import { h, render } from "./dom.js";
import { go, linkWith, place } from "./place.js";
import { participantNames, session } from "./session.js";

export const DATE = { type: "date", min: "1990-01-01", max: "2999-12-31" };

const TONES = {
  good: ["ACCEPTED", "delivered", "passed", "clean"],
  wait: ["SUBMITTED", "PENDING", "UNCONFIRMED", "waiting", "warning"],
  bad: ["ERRORS", "REJECTED", "undelivered", "lost", "error", "revoked"],
};

export function badge(state, text = state.replaceAll("_", " ")) {
  const tone = Object.keys(TONES).find((each) => TONES[each].includes(state));
  return h("span.badge", { class: tone }, text);
}

export function panel({ title, note, tools, ...props }, ...body) {
  return h(
    "section.panel",
    { "aria-label": title, ...props },
    h("header", {}, h("h2", {}, title), h("span.note", {}, note), h("div.tools", {}, tools)),
    body,
  );
}

export const empty = (title, ...advice) =>
  h("div.empty", {}, h("strong", {}, title), h("p", {}, advice));

/** Pairs of a name and a value. Those with no value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value != null && value !== "");
  return h(
    "dl.facts",
    {},
    known.map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );
}

/** While the console is busy it stays focusable, which a disabled button does not. */
export const button = (label, onclick, props) =>
  h("button", { type: "button", onclick, "aria-disabled": session.busy, ...props }, label);

export const submit = (label, props) =>
  button(label, null, { type: "submit", class: "primary", ...props });

export const field = (label, control) => h("label.field", {}, h("span", {}, label), control);

/** Each option is a value, or a value and its label. */
export function select(options, props) {
  const pairs = options.map((each) => (Array.isArray(each) ? each : [each, each]));
  return h(
    "select",
    props,
    pairs.map(([value, label]) => h("option", { key: value, value }, label)),
  );
}

/** `onsubmit` is given the values by name. */
export function form(props, ...body) {
  const onsubmit = (event) => {
    event.preventDefault();
    props.onsubmit(Object.fromEntries(new FormData(event.target)), event.target);
  };
  return h("form", { autocomplete: "off", ...props, onsubmit }, body);
}

/** The props of a control whose value is a parameter of the URL. */
export const boundTo = (name, otherwise = "") => ({
  value: place().params[name] ?? otherwise,
  onchange: ({ target }) => {
    // A year that is still being typed is no date to ask for.
    if (target.validity.valid) go(linkWith({ [name]: target.value.trim(), before: null }));
  },
});

export function participantFilter() {
  const names = new Set([...participantNames(), place().params.participant].filter(Boolean));
  return field("Participant", select([["", "All"], ...names], boundTo("participant")));
}

export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Asks before something that cannot be undone. Gives the form's values, or null. */
export function confirmed(title, verb, ...body) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  dialog.ariaLabel = title;
  let answer = null;
  const onsubmit = (values) => {
    answer = values;
    dialog.close();
  };
  const cancel = button("Cancel", () => dialog.close());
  const choices = h("div.actions", {}, cancel, submit(verb, { class: "danger" }));
  render(dialog, form({ onsubmit }, h("h2", {}, title), body, choices));
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(answer);
    };
  });
}
