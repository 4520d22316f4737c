// Where the user is, kept in the URL: #/WORLD/VIEW?filters.

import { queryString } from "./api.js";

export function place() {
  const [, path, query] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash);
  const [world, view] = path.split("/");
  return {
    world: /^[A-Za-z0-9][\w.-]*$/.test(world) ? world : "default",
    view: view || "market",
    params: Object.fromEntries(new URLSearchParams(query)),
  };
}

export const linkTo = (view, params, world = place().world) =>
  `#/${world}/${view}${queryString(params)}`;

/** This view, with some of its parameters changed. */
export const linkWith = (changes) => linkTo(place().view, { ...place().params, ...changes });

export function go(link) {
  location.hash = link;
}
