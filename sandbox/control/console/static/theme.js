// Dark or light: as the system has it, unless the user has chosen.

import { select } from "./widgets.js";

const KEY = "iso-sandbox.theme";
const THEMES = [
  ["auto", "System theme"],
  ["dark", "Dark"],
  ["light", "Light"],
];
const { dataset } = document.documentElement;

dataset.theme = localStorage.getItem(KEY) ?? "auto";

export function themeChoice() {
  const onchange = (event) => localStorage.setItem(KEY, (dataset.theme = event.target.value));
  return select(THEMES, { "aria-label": "Theme", value: dataset.theme, onchange });
}
