// A participant's certificates for the secure port, as files.

import { request, worldPath } from "../api.js";
import { h } from "../dom.js";
import { place } from "../place.js";
import { act, participantNames, session } from "../session.js";
import { table } from "../table.js";
import { badge, boundTo, button, empty, field, panel, saveFile, select } from "../widgets.js";

const PASSWORD = "changeit";
// The name of each file, what it is for, and its format or its field in the credentials.
const filesOf = (name) => [
  { id: `${name}.pem`, holds: "The client certificate, for TLS and signing", part: "certificate" },
  { id: `${name}.key`, holds: "Its private key", part: "private_key" },
  { id: `${name}.pfx`, holds: `Both, for Java and .NET. Password: ${PASSWORD}`, format: "pfx" },
  { id: "ca.pem", holds: "The sandbox's authority, which your client must trust", part: "ca" },
  { id: "signing.pem", holds: "Signs replies and notifications", part: "signing_certificate" },
  {
    id: "truststore.p12",
    holds: `Those two, for Java. Password: ${PASSWORD}`,
    format: "truststore",
  },
];

export function certificates() {
  let known = {};
  let coordinators = null;
  const holder = () => place().params.participant ?? participantNames()[0];
  const pathOf = (name, rest) => `/participants/${encodeURIComponent(name)}/${rest}`;

  // These calls count as use of the world, so they follow only what the user does.
  async function load(read) {
    coordinators ??= (await read("/caiso/registry")).coordinators.map(({ name }) => name);
    const name = holder();
    if (known.name !== name) known = { name, rows: await read(pathOf(name, "certificates")) };
  }

  const download = ({ id, part, format }) =>
    act(async () => {
      const path = worldPath(place().world, pathOf(holder(), "credentials"));
      const response = await request("GET", path, { query: { format } });
      saveFile(id, part ? (await response.json())[part] : await response.blob());
      known.name = null;
      return `Saved ${id}`;
    });

  function files() {
    const get = (file) =>
      button("Download", () => download(file), {
        class: "small",
        "aria-label": `Download ${file.id}`,
      });
    const columns = [
      ["File", (file) => file.id, "mono"],
      ["Holds", (file) => file.holds, "wide"],
      ["Get", get],
    ];
    const names = [...new Set([...participantNames(), ...coordinators])];
    const tools = field("Participant", select(names, boundTo("participant", holder())));
    const note = "for the secure port; they work at no real operator";
    const rows = filesOf(holder());
    return panel({ title: "Certificates", note, tools }, table({ label: "Files", columns, rows }));
  }

  function issued() {
    const title = `Known for ${holder()}`;
    const columns = [
      ["User", (row) => row.user_id],
      ["Origin", (row) => row.origin],
      ["State", stateOf],
      ["Valid until", (row) => row.not_after.slice(0, 10), "mono"],
      ["SHA-256 fingerprint", (row) => row.fingerprint, "mono wide"],
    ];
    const key = (row) => row.fingerprint;
    const body = known.rows.length
      ? table({ label: title, columns, rows: known.rows, key })
      : empty("None yet", "The first download issues one.");
    return panel({ title }, body);
  }

  return { load, draw: () => session.registry && h("div.stack", {}, files(), issued()) };
}

function stateOf({ revoked, not_after: end }) {
  if (revoked) return badge("revoked");
  return Date.parse(end) < Date.now() ? badge("expired") : badge("clean", "valid");
}
