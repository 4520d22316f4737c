// The world's URLs, and a form of all its settings, made from what the server says of them.

import { call } from "../api.js";
import { h } from "../dom.js";
import { act, callWorld } from "../session.js";
import { facts, form, panel, select, submit } from "../widgets.js";

const URLS = {
  ercot_url: "ERCOT",
  secure_ercot_url: "ERCOT, mutual TLS",
  caiso_url: "CAISO",
  secure_caiso_url: "CAISO, mutual TLS",
};
const NOT_SETTINGS = new Set(["id", "name", "now", "next_trading_date", ...Object.keys(URLS)]);
const FIRST = ["scenario", "speed", "seed"];

/** By name, the `description` and any `choices`. A world's own token may not read them. */
export async function describeSettings() {
  const api = await call("GET", "control/openapi.json").catch(() => null);
  const resolved = (schema) => api.components.schemas?.[schema.$ref?.split("/").at(-1)] ?? schema;
  const body = api?.paths["/control/worlds/{name}"].patch.requestBody.content["application/json"];
  const described = Object.entries(body ? resolved(body.schema).properties : {});
  const choicesOf = (schema) =>
    schema.enum ?? (schema.anyOf?.[0].enum && [["", "none"], ...schema.anyOf[0].enum]);
  return Object.fromEntries(
    described.map(([name, schema]) => [name, { ...schema, choices: choicesOf(schema) }]),
  );
}

export function settings() {
  let world = null;
  let described = null;
  const names = () =>
    [...new Set([...FIRST, ...Object.keys(world)])].filter((name) => !NOT_SETTINGS.has(name));

  // Read once: it counts as use of the world, and nothing should change under the user's hands.
  async function load(read) {
    if (!world) [world, described] = await Promise.all([read(""), describeSettings()]);
  }

  const save = (values) =>
    act(async () => {
      // Numbers go as text too: the server reads them, and a seed may pass what JavaScript holds.
      const entered = (name) =>
        typeof world[name] === "boolean" ? name in values : values[name].trim();
      const changed = names().filter((name) => String(entered(name)) !== String(world[name] ?? ""));
      if (!changed.length) return "Nothing has changed";
      const nothing = (name) => (described[name]?.type === "string" ? "" : null);
      const value = (name) => (entered(name) === "" ? nothing(name) : entered(name));
      const body = Object.fromEntries(changed.map((name) => [name, value(name)]));
      world = await callWorld("PATCH", "", { body });
      return `Saved ${changed.join(", ")}`;
    });

  function control(name) {
    const [value, choices] = [world[name], described[name]?.choices];
    const props = { id: `set-${name}`, name, "aria-describedby": `about-${name}` };
    if (typeof value === "boolean")
      return h("input", { ...props, type: "checkbox", checked: value });
    const shown = { ...props, value: String(value ?? "") };
    return choices ? select(choices, shown) : h("input", shown);
  }

  function draw() {
    const setting = (name) =>
      h(
        "div.setting",
        {},
        h("label.mono", { for: `set-${name}` }, name),
        control(name),
        h("span.note", { id: `about-${name}` }, described[name]?.description),
      );
    const urls = Object.entries(URLS).map(([name, label]) => [label, h("code", {}, world[name])]);
    const durations = h("span.note", {}, "Durations are ISO 8601, such as PT1H30M");
    const fields = h("div.settings", {}, names().map(setting));
    return h(
      "div.stack",
      {},
      panel({ title: "Where to point your client" }, facts(urls)),
      panel(
        { title: `Settings of ${world.name}` },
        form({ onsubmit: save }, fields, h("footer", {}, submit("Save"), durations)),
      ),
    );
  }

  return { load, draw };
}
