// Describes a page as plain objects, and changes in the real one only what differs. So focus,
// selection and scroll outlive an update. A string only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";
const LIVE_PROPERTIES = new Set(["value", "checked"]);
const described = new WeakMap();

/** `h("td.number", {title}, ...children)`. A `key` tells an element from its siblings. */
export function h(selector, props, ...children) {
  const [tag, ...classes] = selector.split(".");
  const names = [...classes, props?.class].filter(Boolean).join(" ");
  return { tag, props: { ...props, class: names || null }, children };
}

export function render(parent, ...children) {
  const wanted = identified(children);
  const present = new Map();
  for (const node of [...parent.childNodes]) {
    const identity = described.get(node)?.identity;
    if (wanted.has(identity)) present.set(identity, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [identity, child] of wanted) {
    const node = present.get(identity) ?? create(parent, child);
    if (child.tag) update(node, child, described.get(node)?.props ?? {});
    else if (node.data !== child) node.data = child;
    described.set(node, { identity, props: child.props });
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** A child without a key is known by its place, which an absent sibling does not shift. */
function identified(children, path = "", found = new Map()) {
  children.forEach((child, index) => {
    const place = `${path}/${index}`;
    if (Array.isArray(child)) identified(child, place, found);
    else if (child?.tag) found.set(`${child.tag} ${child.props.key ?? place}`, child);
    else if (child || child === 0) found.set(place, String(child));
  });
  return found;
}

function create(parent, child) {
  if (!child.tag) return document.createTextNode(child);
  const drawn = child.tag === "svg" || parent.namespaceURI === SVG;
  return drawn ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function update(node, { props, children }, before) {
  // The very same description has nothing new in it.
  if (props === before) return;
  render(node, ...children);
  for (const name of Object.keys({ ...before, ...props })) {
    const value = props[name];
    if (name === "key" || value === before[name]) continue;
    // A handler that happened to give false would cancel its event.
    if (name.startsWith("on")) node[name] = value && ((event) => void value(event));
    else if (name === "style") node.style.cssText = value ?? "";
    else if (LIVE_PROPERTIES.has(name)) {
      if (node[name] !== value) node[name] = value ?? "";
    } else if (value == null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
}
