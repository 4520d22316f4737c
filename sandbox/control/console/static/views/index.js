// The views, in the menu's order. `open()` gives one visit's `load(read, params)` and `draw()`.
// `load` runs whenever the world changes, so what it reads each time must be passive.

import { bids } from "./bids.js";
import { certificates } from "./certificates.js";
import { journal } from "./journal.js";
import { market } from "./market.js";
import { notifications } from "./notifications.js";
import { rehearsals } from "./rehearsals.js";
import { send } from "./send.js";
import { settings } from "./settings.js";
import { worlds } from "./worlds.js";

export const VIEWS = [
  { name: "market", title: "Market", open: market, group: "Watch" },
  { name: "bids", title: "Bids", open: bids },
  {
    name: "notifications",
    title: "Notifications",
    open: notifications,
    counter: (activity) => activity.waiting_notifications,
  },
  { name: "journal", title: "Journal", open: journal, counter: (activity) => activity.exchanges },
  { name: "send", title: "Send a message", open: send, group: "Test" },
  { name: "rehearsals", title: "Rehearsals", open: rehearsals },
  { name: "certificates", title: "Certificates", open: certificates, group: "Set up" },
  { name: "settings", title: "Settings", open: settings },
  { name: "worlds", title: "Worlds", open: worlds, listsWorlds: true },
];
