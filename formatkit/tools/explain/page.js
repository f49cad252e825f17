"use strict";
// Text from the file reaches the page only through textContent.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const LINE_HEIGHT = 20, WIDTH = 16, HUES = [215, 150, 30, 280, 185, 95, 330];
const faultAt = data.fault?.offset ?? null;
const count = (n) => n.toLocaleString("en");

function make(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

// ---- Fields, and the bytes that each has

const fields = data.fields.map(([path, label, type, values, about, offset, length, place], k) => {
  const [doc, unit, role] = data.abouts[about];
  const [code, size, big, shape, strides, runs] = place ?? ["", 0, false, [], [], []];
  const pieces = runs.map(([start, position, length, times, stride]) => (
    { start, position, length, stride, total: times * length, end: start + (times - 1) * stride + length }
  ));
  const end = pieces.at(-1)?.end ?? offset;
  const hue = HUES[k % HUES.length];
  return { path, label, type, values, doc, unit, role, offset, length, end, code, size, big, shape, strides, pieces, hue };
});
const placed = fields.filter((field) => field.pieces.length);

/** The value of a field that holds the byte at an offset: its index, and the position of its first byte. */
function valueAt(field, offset) {
  const piece = field.pieces.find(({ start, end }) => offset >= start && offset < end);
  const inside = piece && (offset - piece.start) % piece.stride;
  if (!piece || inside >= piece.length) return null;
  const position = piece.position + Math.floor((offset - piece.start) / piece.stride) * piece.length + inside, index = [];
  let rest = position;
  for (const [axis, stride] of field.strides.entries()) {
    index.push(Math.min(Math.floor(rest / stride), field.shape[axis] - 1));
    rest -= index[axis] * stride;
  }
  return rest < field.size ? { field, index, position: position - rest } : null;
}

function offsetOf(field, position) {
  const piece = field.pieces.find((each) => position >= each.position && position < each.position + each.total);
  if (!piece) return null;
  const into = position - piece.position;
  return piece.start + Math.floor(into / piece.length) * piece.stride + (into % piece.length);
}

function ownerOf(offset, among = placed) {
  for (const field of among) {
    const value = offset >= field.offset && offset < field.end && valueAt(field, offset);
    if (value) return value;
  }
  return null;
}

const windows = data.windows.map(([start, text]) => ({ start, raw: atob(text) }));

function byteAt(offset) {
  const held = offset !== null && windows.find(({ start, raw }) => offset >= start && offset < start + raw.length);
  return held ? held.raw.charCodeAt(offset - held.start) : null;
}

const READERS = {
  i1: "Int8", u1: "Uint8", i2: "Int16", u2: "Uint16", i4: "Int32", u4: "Uint32",
  i8: "BigInt64", u8: "BigUint64", f2: "Float16", f4: "Float32", f8: "Float64",
};

function decoded({ field, position }) {
  const raw = Array.from({ length: Math.min(field.size, 200) }, (_, k) => byteAt(offsetOf(field, position + k)));
  if (raw.includes(null)) return null;
  if (field.code.endsWith("]")) return JSON.stringify(String.fromCharCode(...raw).replace(/[\0 ]+$/, ""));
  if (field.code[0] === "l") return String(raw.some(Boolean));
  const value = new DataView(Uint8Array.from(raw).buffer)["get" + READERS[field.code]]?.(0, !field.big);
  for (let digits = 1; field.code === "f4" && digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return value === undefined ? null : String(value);
}

// ---- Lists that draw only the lines in view

class Pane {
  constructor(element, drawLine) {
    Object.assign(this, { element, drawLine, lines: [] });
    element.addEventListener("scroll", () => this.draw());
  }

  get top() { return Math.floor(this.element.scrollTop / LINE_HEIGHT); }

  get height() { return Math.floor(this.element.clientHeight / LINE_HEIGHT); }

  show(lines) {
    this.lines = lines;
    this.element.firstChild.style.height = `${lines.length * LINE_HEIGHT}px`;
  }

  reveal(line) {
    const { element } = this, y = line * LINE_HEIGHT, bottom = element.scrollTop + element.clientHeight;
    if (line < 0 || (y >= element.scrollTop && y + LINE_HEIGHT <= bottom)) return;
    const justBelow = y > element.scrollTop && y < bottom + LINE_HEIGHT;
    const justAbove = y < element.scrollTop && y >= element.scrollTop - LINE_HEIGHT;
    const above = justBelow ? this.height - 1 : justAbove ? 0 : Math.floor(this.height / 3);
    element.scrollTop = (line - above) * LINE_HEIGHT;
  }

  draw() {
    const { top } = this;
    this.element.firstChild.replaceChildren(...this.lines.slice(top, top + this.height + 2).map((line, k) => {
      const element = this.drawLine(line);
      element.style.top = `${(top + k) * LINE_HEIGHT}px`;
      return element;
    }));
    light();
  }
}

// ---- The tree

const root = { children: [], named: new Map(), open: true, depth: -1, path: "" };
for (const field of fields) {
  const steps = field.path[0] === "(" ? [field.path] : field.path.match(/\[\d+\]|[^.[]+|\[/g) ?? [""];
  let parent = root;
  for (const [depth, name] of steps.entries()) {
    const last = depth === steps.length - 1;
    let node = last ? null : parent.named.get(name);
    if (!node) {
      const path = parent.path + (depth && name[0] !== "[" ? "." : "") + name;
      node = { name, path, parent, depth, children: [], named: new Map(), open: true, field: last ? field : null };
      node.skipped = name[0] === "[" ? parseInt(name.slice(1)) - parseInt(parent.children.at(-1)?.name.slice(1) ?? -1) - 1 : 0;
      parent.children.push(node);
      if (!last) parent.named.set(name, node);
    }
    parent = node;
  }
  field.node = parent;
}

const leaves = (node) => (node.field ? [node.field] : node.children.flatMap(leaves));
const within = (node, above) => Boolean(node) && (node === above || within(node.parent, above));

(function foldLongLists(node) {
  for (const child of node.children) {
    child.open = !(child.name[0] === "[" && node.children.length > 3);
    foldLongLists(child);
  }
})(root);

const state = { chosen: null, value: null, offset: null, pointed: null, matches: null };

function listTree() {
  const wanted = state.matches && new Set();
  for (let { node } of state.matches ?? []) for (; node; node = node.parent) wanted.add(node);
  const under = (node) => node.children
    .filter((child) => !wanted || wanted.has(child))
    .flatMap((child) => [child, ...(child.open || wanted ? under(child) : [])]);
  tree.show(under(root));
}

function glance(node) {
  const text = node.children.find((child) => child.field?.values[0] === "'");
  if (node.open) return "";
  return text ? text.field.values : node.children.slice(0, 12).map((child) => child.name).join(" ");
}

const tree = new Pane($("tree"), (node) => {
  const line = make("div", node === state.chosen ? "line chosen" : "line"), { field } = node;
  const name = make("span", "name", node.name + (field?.label && field.label !== node.name ? ` (${field.label})` : ""));
  name.prepend(field ? make("i", field.pieces.length ? "swatch" : "") : make("i", "fold", node.open ? "▾" : "▸"));
  if (data.shortened && node.skipped > 0) name.append(make("em", "", `  after ${count(node.skipped)} others`));
  name.style.paddingLeft = `${1.5 + 2 * node.depth}ch`;
  line.style.setProperty("--hue", field?.hue ?? 0);
  line.append(name, make("span", "type", field?.type), make("span", "", field ? field.values : glance(node)));
  return Object.assign(line, { node, role: "treeitem", ariaSelected: node === state.chosen, ariaExpanded: field ? null : node.open });
});

// ---- The bytes

const bytes = new Pane($("bytes"), ({ start, raw, note }) => {
  if (note) return make("div", `line skip${start === data.size && faultAt >= start ? " fault" : ""}`, note);
  const line = make("div", "line"), hex = [], text = [];
  const near = placed.filter((field) => field.offset < start + WIDTH && field.end > start);
  for (let k = 0; k < WIDTH; k++) {
    const offset = start + k, byte = raw.charCodeAt(k), value = k < raw.length ? ownerOf(offset, near) : null;
    const kinds = [
      value && "owned",
      value && within(value.field.node, state.chosen) && "chosen",
      !value && offset === state.offset && "value",
      !value && faultAt !== null && offset > faultAt && offset >= readUpTo && "unread",
      offset === faultAt && "fault",
    ].filter(Boolean).join(" ");
    hex.push(make("b", kinds, k < raw.length ? byte.toString(16).padStart(2, "0") : " "));
    text.push(make("u", kinds, k >= raw.length ? " " : byte >= 32 && byte < 127 ? raw[k] : "·"));
    for (const cell of k < raw.length ? [hex[k], text[k]] : []) {
      Object.assign(cell, { offset, node: value?.field.node, position: value?.position }).style.setProperty("--hue", value?.field.hue ?? 0);
    }
  }
  line.append(make("span", "offset", start), ...hex, ...text);
  return line;
});
const readUpTo = Math.max(0, ...placed.map((field) => field.end));

function listBytes() {
  const lines = [];
  let done = 0;
  for (const { start, raw } of [...windows, { start: data.size, raw: "" }]) {
    if (start > done) lines.push({ start: done, note: `${count(start - done)} bytes are not in this page` });
    for (let at = 0; at < raw.length; at += WIDTH) lines.push({ start: start + at, raw: raw.slice(at, at + WIDTH) });
    done = start + raw.length;
  }
  bytes.show([...lines, { start: data.size, note: `the end of the file, at ${count(data.size)}` }]);
}

// ---- The map of the whole file

const share = (offset) => `${(100 * Math.min(offset, data.size)) / (data.size || 1)}%`;

function drawMap() {
  const canvas = $("map").firstChild, pen = canvas.getContext("2d");
  Object.assign(canvas, { width: canvas.clientWidth * devicePixelRatio, height: 1 });
  const scale = canvas.width / (data.size || 1);
  const paint = (colour, start, stop) => {
    pen.fillStyle = colour;
    pen.fillRect(Math.min(Math.floor(start * scale), canvas.width - 1), 0, Math.ceil((stop - start) * scale) || 1, 1);
  };
  for (const field of placed) paint(`hsl(${field.hue} 55% 68%)`, field.offset, field.end);
  if (faultAt === null) return;
  paint("#e9a0a8", Math.max(faultAt, readUpTo), data.size);
  paint("#c0182b", faultAt - 3 / scale, faultAt);
}

// ---- Choosing and pointing

function describe({ chosen, value, offset }) {
  const field = chosen?.field;
  let detail = "";
  if (field) {
    const place = field.offset === null ? "in no one place in this file" : `${count(field.length)} bytes at ${field.offset}`;
    const shown = value && decoded(value), single = !/\[\d+(, \d+)*\]\??$/.test(field.type.slice(field.code.length));
    const index = value && !single ? value.index.slice(-field.type.slice(field.code.length).split(",").length) : [];
    const what = !value ? `${field.path} = ${field.values}` : `${field.path}${index.length ? `[${index.join(", ")}]` : ""}${shown ? ` = ${shown}` : ""}`;
    detail = `${what}    ${field.type}, ${place}`;
  } else if (chosen) {
    const all = leaves(chosen);
    detail = `${chosen.path}    ${count(all.length)} fields, ${count(all.reduce((sum, each) => sum + each.length, 0))} bytes`;
  } else if (offset !== null) {
    const unlisted = data.shortened ? ", or a field that this page leaves out" : "";
    const what = offset === faultAt ? "the fault" : faultAt !== null && offset > faultAt ? "not read" : `in no field: a marker, a label or the file's own structure${unlisted}`;
    detail = `byte ${offset}    ${what}`;
  }
  $("detail").textContent = detail;
  $("doc").textContent = [field?.doc, field?.unit && `Unit: ${field.unit}`, field?.role && `Role: ${field.role}`].filter(Boolean).join("  ·  ");
}

/** Light up what the pointer is on, in both panes. A folded field lights the line that it is folded into. */
function light() {
  const node = state.pointed?.chosen;
  const isAt = (cell, value) => Boolean(value) && cell.node === value.field.node && cell.position === value.position;
  for (const cell of $("bytes").querySelectorAll(".owned")) {
    cell.classList.toggle("lit", Boolean(node) && within(cell.node, node));
    cell.classList.toggle("value", isAt(cell, state.value) || isAt(cell, state.pointed?.value));
  }
  for (const line of $("tree").querySelectorAll(".line")) {
    line.classList.toggle("lit", line.node === node || (!line.node.open && within(node, line.node)));
  }
  $("here").style.left = share(bytes.lines[bytes.top + (bytes.height >> 1)]?.start ?? data.size);
  describe(state.pointed ?? state);
}

function atOffset(offset) {
  const value = ownerOf(offset);
  return { chosen: value?.field.node ?? null, value, offset };
}

function go(place) {
  Object.assign(state, { value: null, offset: null, pointed: null }, place);
  for (let node = state.chosen?.parent; node; node = node.parent) node.open = true;
  const own = state.chosen ? leaves(state.chosen).filter((field) => field.offset !== null) : [];
  const start = Math.min(...own.map((field) => field.offset)), stop = Math.max(...own.map((field) => field.end));
  Object.assign($("chosen"), { hidden: !own.length });
  Object.assign($("chosen").style, { left: share(start), width: share(stop - start) });
  listTree();
  tree.reveal(tree.lines.indexOf(state.chosen));
  const offset = state.offset ?? (own.length ? start : null);
  if (offset !== null) bytes.reveal(bytes.lines.findLastIndex((line) => line.start <= offset));
  tree.draw();
  bytes.draw();
}

function goToFault() {
  if (faultAt === null) return;
  const before = placed.filter((field) => field.offset <= faultAt).sort((a, b) => a.end - b.end).at(-1);
  if (before) go({ chosen: before.node });
  go(atOffset(faultAt));
}

function moveInTree(step) {
  const from = tree.lines.indexOf(state.chosen ?? placed.findLast((field) => field.end <= state.offset)?.node);
  if (tree.lines.length) go({ chosen: tree.lines[Math.max(0, Math.min(tree.lines.length - 1, from + step))] });
}

function fold(open) {
  const node = state.chosen;
  if (!node) return;
  if (!node.field && node.open !== open) node.open = open;
  else if (open) return go({ chosen: node.children[0] ?? node });
  else if (node.parent !== root) return go({ chosen: node.parent });
  go({ chosen: node });
}

function moveInField(step) {
  const field = state.chosen?.field;
  if (!field?.pieces.length) return;
  const index = [...(state.value?.index ?? field.shape.map(() => 0))];
  for (let axis = index.length - 1; state.value; axis--) {
    if (axis < 0) return;
    index[axis] += step;
    if (index[axis] >= 0 && index[axis] < field.shape[axis]) break;
    index[axis] = step > 0 ? 0 : field.shape[axis] - 1;
  }
  const offset = offsetOf(field, index.reduce((sum, k, axis) => sum + k * field.strides[axis], 0));
  if (offset !== null) go(atOffset(offset));
}

function search() {
  const text = $("search").value.trim().toLowerCase(), [, offset] = text.match(/^(?:@|(?=0x))(0x[0-9a-f]+|\d+)$/) ?? [];
  const has = (field) => [field.path, field.label, field.type, field.values, field.doc, field.role].some((each) => each.toLowerCase().includes(text));
  state.matches = text && text[0] !== "@" && !offset ? fields.filter(has) : null;
  $("matches").textContent = state.matches ? `${count(state.matches.length)} found` : offset >= data.size ? "past the end" : "";
  const best = state.matches?.find((field) => field.path.toLowerCase().includes(text)) ?? state.matches?.[0];
  go(offset ? atOffset(Math.min(Number(offset), data.size)) : { chosen: best?.node ?? state.chosen });
}

function moveInMatches(step) {
  const found = state.matches ? tree.lines.filter((node) => node.field) : [];
  if (found.length) go({ chosen: found.at((found.indexOf(state.chosen) + step) % found.length) });
}

const KEYS = {
  ArrowDown: () => moveInTree(1), j: () => moveInTree(1), ArrowUp: () => moveInTree(-1), k: () => moveInTree(-1),
  PageDown: () => moveInTree(tree.height), PageUp: () => moveInTree(-tree.height),
  End: () => moveInTree(Infinity), Home: () => moveInTree(-Infinity),
  ArrowRight: () => fold(true), l: () => fold(true), ArrowLeft: () => fold(false), h: () => fold(false),
  "]": () => moveInField(1), "[": () => moveInField(-1), n: () => moveInMatches(1), N: () => moveInMatches(-1),
  "/": () => $("search").select(), f: goToFault,
  Escape: () => { $("search").value = ""; search(); $("tree").focus(); },
};
const KEYS_IN_SEARCH = { Escape: KEYS.Escape, Enter: () => $("tree").focus(), ArrowDown: KEYS.n, ArrowUp: KEYS.N };

document.addEventListener("keydown", (event) => {
  const action = (event.target === $("search") ? KEYS_IN_SEARCH : KEYS)[event.key];
  const isShortcut = event.metaKey || event.ctrlKey !== event.altKey;  // AltGr is both, and types brackets.
  if (!action || isShortcut) return;
  event.preventDefault();
  action();
});

function placeUnder({ target }) {
  const node = target.closest("#tree .line")?.node;
  return node ? { chosen: node, value: null, offset: null } : target.offset === undefined ? null : atOffset(target.offset);
}

for (const { element } of [tree, bytes]) {
  element.addEventListener("mousemove", (event) => { state.pointed = placeUnder(event); light(); });
  element.addEventListener("mouseleave", () => { state.pointed = null; light(); });
  element.addEventListener("click", (event) => {
    const place = placeUnder(event), node = place?.chosen;
    if (node && !node.field && (node === state.chosen || !node.open || event.target.matches(".fold"))) node.open = !node.open;
    if (place) go(place);
  });
}
const offsetOnMap = (event) => Math.floor((data.size * event.offsetX) / $("map").clientWidth);
$("map").addEventListener("mousemove", (event) => { state.pointed = atOffset(offsetOnMap(event)); light(); });
$("map").addEventListener("mouseleave", () => { state.pointed = null; light(); });
$("map").addEventListener("click", (event) => {
  const place = atOffset(offsetOnMap(event));
  go(place.chosen && byteAt(place.offset) === null ? { chosen: place.chosen } : place);
});
$("search").addEventListener("input", search);
$("fault").addEventListener("click", goToFault);
addEventListener("resize", () => { drawMap(); tree.draw(); bytes.draw(); });

document.title = `${data.title} - formatkit explain`;
Object.assign($("name"), { textContent: data.title, title: data.name });
const dialect = Object.entries(data.dialect).map(([key, value]) => `${key}=${value}`).join(" ");
$("facts").textContent = [data.format || "no known format", `${count(data.size)} bytes`, dialect].filter(Boolean).join("  ·  ");
$("notes").append(...data.notes.map((note) => make("p", "", note)));
Object.assign($("fault"), { hidden: !data.fault, textContent: data.fault?.text ?? "" });
listBytes();
drawMap();
go({ chosen: fields[0]?.node ?? null });
goToFault();
