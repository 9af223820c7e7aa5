// Builds and updates the page. Text only ever becomes text nodes, so no name can become markup.

export const byId = (id) => document.getElementById(id);

/** An element. A `key` gives it an identity that outlasts reordering; `onclick` is its handler. */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name === 'onclick') {
      element.onclick = value;
    } else if (name === 'style') {
      Object.entries(value).forEach(([property, setting]) => element.style.setProperty(property, setting));
    } else if (value !== false && value !== undefined) {
      element.setAttribute(name === 'key' ? 'data-key' : name, value);
    }
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** Changes a container's content in place, so that focus and scrolling survive live updates. */
export function show(container, ...children) {
  const focused = document.activeElement;
  patchChildren(container, h('div', {}, children));
  if (focused?.isConnected && document.activeElement !== focused) {
    focused.focus({ preventScroll: true });
  }
}

function patchChildren(old, wanted) {
  const identity = (node, index) => `${node.nodeName} ${node.dataset?.key ?? `#${index}`}`;
  const spare = new Map([...old.childNodes].map((node, index) => [identity(node, index), node]));
  const nodes = [...wanted.childNodes].map((node, index) => {
    const match = spare.get(identity(node, index));
    spare.delete(identity(node, index));
    return match ? patch(match, node) : node;
  });
  const kept = new Set(nodes);
  [...old.childNodes].filter((node) => !kept.has(node)).forEach((node) => node.remove());
  nodes.forEach((node, index) => {
    if (old.childNodes[index] !== node) {
      old.insertBefore(node, old.childNodes[index] ?? null);
    }
  });
}

function patch(old, wanted) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== wanted.data) old.data = wanted.data;
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...wanted.getAttributeNames()])) {
    if (name === 'open') {
      // Whether details are unfolded is the reader's choice.
      continue;
    } else if (name === 'style') {
      old.style.cssText = wanted.style.cssText;
    } else if (!wanted.hasAttribute(name)) {
      old.removeAttribute(name);
    } else if (old.getAttribute(name) !== wanted.getAttribute(name)) {
      old.setAttribute(name, wanted.getAttribute(name));
    }
  }
  old.onclick = wanted.onclick;
  patchChildren(old, wanted);
  return old;
}

/** A table. A column is `[heading, cell(item), className]`; `row(item)` gives a row's properties. */
export function table(columns, items, whenEmpty, row = () => ({})) {
  if (items.length === 0) {
    return h('p', { class: 'empty' }, whenEmpty);
  }
  const cells = (item) => columns.map(([, cell, kind]) => h('td', { class: kind }, cell(item)));
  return h('table', {},
    h('thead', {}, h('tr', {}, columns.map(([heading, , kind]) => h('th', { scope: 'col', class: kind }, heading)))),
    h('tbody', {}, items.map((item) => h('tr', row(item), cells(item)))));
}

export const tag = (kind, text = kind) => h('span', { class: `tag ${kind}` }, text);

export const button = (text, onclick, properties = {}) => h('button', { key: text, onclick, ...properties }, text);

export const meter = (fraction, colour) =>
  h('span', { class: 'meter', style: { '--share': `${Math.min(100, 100 * fraction)}%`, '--colour': colour } });
