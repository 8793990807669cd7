// The page of `ceifa explore`. It computes nothing: it sends numbers, and shows the text and pictures that come back.

import { Slider, copyOf, filter, layOut } from "./sliders.js";

/** An analysis that takes longer waits until the hand rests, and is stopped by the next move. */
const QUICK_MS = 200;
const REST_MS = 150;
const WATCH_FILE_MS = 400;
/** After so long a rest the changed file is fetched, so that it can be saved even once the server has stopped. */
const FETCH_FILE_MS = 700;
/** A browser has six connections to a server, and some must stay free. */
const MOST_AT_ONCE = 3;
/** One keeps two cores busy, with its figures and the browser's drawing of them. More would only wait for each other. */
const MOST_QUICK_AT_ONCE = Math.max(1, Math.floor(navigator.hardwareConcurrency / 2));

const byId = (id) => document.getElementById(id);
/** The server keeps the work of each tab apart. */
const page = String(Math.random());

let experiment = null;
let isServed = true;
let sliders = new Map();
let cards = [];
let lastMove = -Infinity;
/** What a reload keeps: the changes, the file's values of those paths, and the pin with the version that it is of. */
let { changes, inFile, pin } = JSON.parse(sessionStorage.getItem(location.pathname)) ?? { changes: {}, inFile: {}, pin: null };
/** The changed file, with the version and the changes that it is of. */
let saved = { key: null, file: null };

function textElement(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function say(element, text) {
  element.textContent = text;
  element.hidden = !text;
}

async function ask(action, body) {
  const response = await fetch(action, body && { method: "POST", body: JSON.stringify(body) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** The value at a share of the picture, or nothing outside the axis. */
function valueOn({ shares, values, log }, share) {
  const along = (share - shares[0]) / (shares[1] - shares[0]);
  if (along < 0 || along > 1) return null;
  const value = log ? values[0] * (values[1] / values[0]) ** along : values[0] + along * (values[1] - values[0]);
  return Number(value.toPrecision(3));
}

function startAt(click, starts) {
  const box = click.target.getBoundingClientRect();
  const shares = [(click.clientX - box.left) / box.width, (box.bottom - click.clientY) / box.height];
  for (const axes of starts) {
    const values = axes.map((axis, k) => valueOn(axis, shares[k]));
    if (values.includes(null)) continue;
    axes.forEach(({ path }, k) => {
      if (!sliders.has(path)) return;
      changes[path] = values[k];
      sliders.get(path).show(values[k], true);
    });
    moved();
  }
}

/** As an image, a drawing can run no script. It is decoded before it is shown, so that nothing flickers. */
async function figureOf({ caption, svg, starts }) {
  const image = Object.assign(new Image(), { alt: caption, draggable: false });
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  await image.decode();
  if (starts.length > 0) {
    image.className = "starts";
    image.addEventListener("pointerdown", (click) => startAt(click, starts));
  }
  const figure = document.createElement("figure");
  figure.append(image, textElement("figcaption", caption + (starts.length > 0 ? " Click to start there." : "")));
  return figure;
}

class Card {
  constructor(name) {
    this.name = name;
    this.element = copyOf("card");
    this.element.dataset.analysis = name;
    this.part("small").textContent = name;
    this.isStale = true;
    this.job = null;
    this.milliseconds = 0;
  }

  part(selector) {
    return this.element.querySelector(selector);
  }

  get isSlow() {
    return Math.max(this.milliseconds, this.job ? performance.now() - this.job.start : 0) > QUICK_MS;
  }

  get heightInSight() {
    const box = this.element.getBoundingClientRect();
    return Math.min(box.bottom, innerHeight) - Math.max(box.top, 0);
  }

  get isInSight() {
    return this.heightInSight > 0;
  }

  stop() {
    if (!this.job || this.job.isStopped) return;
    this.job.isStopped = true;
    ask("stop", { page, analysis: this.job.analysis }).catch(() => {});
  }

  async run() {
    const job = { analysis: cards.indexOf(this), start: performance.now(), isStopped: false };
    this.job = job;
    this.isStale = false;
    this.element.classList.add("working");
    try {
      const view = await ask("run", { page, analysis: job.analysis, values: changes, ...pinKeys() });
      if (view.isStopped) this.isStale = true;
      else await this.show(view);
      const taken = performance.now() - job.start;
      this.milliseconds = view.isStopped ? Math.max(this.milliseconds, taken) : taken;
      this.element.dataset.milliseconds = Math.round(taken);
    } catch (error) {
      // A server that is gone is told of once, above all the cards.
      if (error instanceof TypeError) this.isStale = true;
      else await this.show({ error: error.message });
      isServed &&= !(error instanceof TypeError);
    }
    this.job = null;
    // Quick work that keeps up with a drag is not marked as working.
    this.element.classList.toggle("working", this.isStale && this.isSlow);
    schedule();
  }

  async show(view) {
    const figures = view.error ? [] : await Promise.all(view.drawings.map(figureOf));
    const hasResult = this.part(".answer").textContent !== "";
    say(this.part(".error"), view.error && view.error + (hasResult ? "\nBelow is the last result." : ""));
    this.element.classList.toggle("failed", Boolean(view.error));
    showPin();
    if (view.error) return;

    for (const old of this.element.querySelectorAll("img")) URL.revokeObjectURL(old.src);
    this.part(".figures").replaceChildren(...figures);
    this.part(".unpinned").hidden = !view.lacksThePinnedRun;
    this.part(".question").textContent = view.question;
    this.part(".answer").textContent = view.answer;
    this.part(".doubts").replaceChildren(...view.doubts.map((doubt) => textElement("p", `Doubt: ${doubt}`, "warning")));
    if (!this.isStale) followFormulas(view.values);
  }
}

/** A path that the file defines by a formula moves with the others. */
function followFormulas(values) {
  for (const [path, slider] of sliders) {
    if (!(path in changes) && path in values && slider.complaint.hidden) slider.show(values[path], false);
  }
}

/** Quick analyses in sight follow the hand, the most visible first. The others come one at a time, once it rests. */
function schedule() {
  if (!isServed) return;
  const isResting = performance.now() - lastMove >= REST_MS;
  const isUrgent = (card) => !card.isSlow && card.isInSight;
  const waiting = cards.filter((card) => card.isStale && !card.job);
  const running = () => cards.filter((card) => card.job).length;
  const runningQuickly = () => cards.filter((card) => card.job && isUrgent(card)).length;
  for (const card of waiting.filter(isUrgent).sort((a, b) => b.heightInSight - a.heightInSight)) {
    if (running() < MOST_AT_ONCE && runningQuickly() < MOST_QUICK_AT_ONCE) card.run();
  }
  const others = waiting.filter((card) => !card.job).sort((a, b) => b.isInSight - a.isInSight || a.milliseconds - b.milliseconds);
  if (isResting && others.length > 0 && running() < MOST_AT_ONCE - 1) others[0].run();
}

function remember() {
  inFile = Object.fromEntries(Object.keys(changes).map((path) => [path, sliders.get(path).facts.value]));
  sessionStorage.setItem(location.pathname, JSON.stringify({ changes, inFile, pin }));
}

function moved() {
  remember();
  lastMove = performance.now();
  for (const card of cards) {
    card.isStale = true;
    if (card.isSlow) card.stop();
    if (card.isSlow || !card.isInSight) card.element.classList.add("working");
  }
  schedule();
}

function pinKeys() {
  return pin ? { pinned: pin.changes, pinnedStamp: pin.stamp } : {};
}

function showPin() {
  const version = pin?.stamp === experiment.stamp ? "the file" : "the file as it was";
  say(byId("pinned"), pin ? `Pinned: ${pin.words ? `${pin.words}, in ${version}` : `the values of ${version}`}` : "");
  byId("pin").textContent = pin ? "Unpin" : "Pin";
  const hasFailed = ({ element }) => element.classList.contains("failed");
  const isUnknown = (card) => card.isStale && !hasFailed(card);
  byId("pin").disabled = !pin && cards.some(hasFailed) && cards.every((card) => hasFailed(card) || isUnknown(card));
}

function togglePin() {
  const words = Object.entries(changes).map(([path, value]) => `${sliders.get(path).facts.label} ${value}`).join(", ");
  pin = pin ? null : { stamp: experiment.stamp, changes: { ...changes }, words };
  showPin();
  remember();
  if (pin) ask("pin", pinKeys()).catch(() => {});
  else moved();
}

function change(path, value) {
  changes[path] = value;
  moved();
}

/** A change is kept, unless the file now has another value for that path. */
function adopt() {
  sliders = new Map(experiment.sliders.map((facts) => [facts.path, new Slider(facts, change)]));
  const isKept = ([path]) => sliders.has(path) && sliders.get(path).facts.value === inFile[path];
  changes = Object.assign(Object.create(null), Object.fromEntries(Object.entries(changes).filter(isKept)));
  for (const [path, slider] of sliders) slider.show(changes[path] ?? slider.facts.value, path in changes);
  layOut([...sliders.values()]);
  document.title = byId("title").textContent = experiment.title;

  for (const card of cards) card.stop();
  cards = experiment.analyses.map((name) => cards.find((card) => card.name === name) ?? new Card(name));
  byId("cards").replaceChildren(...cards.map(({ element }) => element));
  showPin();
  moved();
}

async function watchFile() {
  try {
    const earlier = experiment;
    experiment = await ask("experiment");
    isServed = true;
    say(byId("trouble"), experiment.error);
    if (!earlier || (!experiment.error && (experiment.stamp !== earlier.stamp || earlier.error))) adopt();
    const isIdle = performance.now() - lastMove > FETCH_FILE_MS && !cards.some((card) => card.job && !card.isSlow);
    if (isIdle && !experiment.error) await changedFile();
  } catch {
    isServed = false;
    say(byId("trouble"), "`ceifa explore` has stopped, so the figures will not change.");
  }
  setTimeout(watchFile, WATCH_FILE_MS);
}

async function changedFile() {
  const key = JSON.stringify([experiment.stamp, changes]);
  if (saved.key !== key) saved = { key, file: await ask("save", { values: changes }) };
  return saved.file;
}

function commandWithChanges() {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const options = Object.entries(changes).map(([path, value]) => ` --set ${quoted(`${path}=${value}`)}`);
  return `ceifa run ${quoted(experiment.file)}${options.join("")}`;
}

async function save() {
  const file = await changedFile().catch(() => ({
    error: `the server has stopped. This command has your changes:\n${commandWithChanges()}`,
  }));
  say(byId("unsaved"), file.error && `It was not saved: ${file.error}`);
  if (file.error) return;
  const address = URL.createObjectURL(new Blob([file.text], { type: "application/yaml" }));
  Object.assign(document.createElement("a"), { href: address, download: file.name }).click();
}

byId("save").addEventListener("click", save);
byId("pin").addEventListener("click", togglePin);
byId("filter").addEventListener("input", () => filter([...sliders.values()]));
byId("reset").addEventListener("click", () => {
  changes = Object.create(null);
  for (const slider of sliders.values()) slider.show(slider.facts.value, false);
  moved();
});
addEventListener("pagehide", () => {
  for (const { job } of cards) {
    if (job) navigator.sendBeacon("stop", JSON.stringify({ page, analysis: job.analysis }));
  }
});

// Work that turns out slow may have been overtaken by a move while it still seemed quick.
setInterval(() => {
  for (const card of cards) {
    if (card.isStale && card.isSlow) card.stop();
  }
  schedule();
}, REST_MS / 3);
watchFile();
