// Asks for the control token, when the server needs one.

import { token } from "./api.js";
import { h } from "./dom.js";
import { session } from "./session.js";
import { field, form, submit } from "./widgets.js";

export function signIn(brand, disclaimer) {
  const onsubmit = (values) => {
    token.set(values.token.trim());
    session.refresh();
  };
  // An HTTP header can carry nothing else.
  const printable = { pattern: "[ -~]+", title: "Letters, digits and ASCII punctuation" };
  const input = { name: "token", type: "password", required: true, autofocus: true, ...printable };
  const where = "The server printed it when it started, or took it from ISO_SANDBOX_CONTROL_TOKEN.";
  return h(
    "main.sign-in",
    {},
    form(
      { class: "panel", onsubmit },
      brand,
      h("h1", {}, "This server needs its control token"),
      h("p.note", {}, `${where} A world's own token works too. It is kept until this tab closes.`),
      field("Control token", h("input", input)),
      h("p.problem", { role: "alert" }, token.get() && "That token is wrong."),
      submit("Sign in"),
    ),
    h("p.note", {}, disclaimer),
  );
}
