// Builds the page. A string only ever becomes a text node or an attribute, never markup.

const HANDLERS = ["onclick", "onchange", "oninput", "onsubmit"];
const SVG = new Set(["svg", "polyline"]);

const nodesOf = (children) =>
  children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "")
    .map((child) => (child instanceof Node ? child : document.createTextNode(child)));

/** h("td.number", {title: "..."}, ...children). `share` is a fraction, which the style sheet draws as a bar. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (HANDLERS.includes(name)) node[name] = value;
    else if (name === "share") node.style.setProperty("--share", `${Math.min(value, 1) * 100}%`);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...nodesOf(children));
  return node;
}

/** Changes only what differs, so that a poll does not take away a click, the focus or a selection. */
export function show(parent, ...children) {
  const wanted = nodesOf(children);
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof Element) update(old, node);
    else if (old.data !== node.data) old.data = node.data;
  });
}

function update(old, node) {
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) {
    if (name === "style") old.style.cssText = value; // the page's policy forbids setting it as an attribute
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  for (const name of HANDLERS) old[name] = node[name];
  show(old, ...node.childNodes);
}

export const panel = (kind, title, ...body) => h(`section.panel.${kind}`, h("h2", title), body);

export const button = (label, onclick, kind = "") => h(`button.${kind}`, { type: "button", onclick }, label);

export const labelled = (label, control) => h("label", h("span", label), control);

/** An option is a value, or [value, label]. */
export const options = (choices) =>
  choices.map((each) => (Array.isArray(each) ? h("option", { value: each[0] }, each[1]) : h("option", each)));

/** A column is [heading, classes, row => content]. */
export function table(columns, rows, whenEmpty, rowAttributes = () => ({})) {
  if (!rows.length) return h("p.empty", whenEmpty);
  const line = (row) => h("tr", rowAttributes(row), columns.map(([, kind, cell]) => h(`td.${kind}`, cell(row))));
  const head = h("tr", columns.map(([heading, kind]) => h(`th.${kind}`, heading)));
  return h("div.scroll", h("table", h("thead", head), h("tbody", rows.map(line))));
}
