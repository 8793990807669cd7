// The sliders of the explorer: one for each path, in groups, with a filter.

/** With more sliders, a large group starts closed. */
const FEW_SLIDERS = 20;
const LARGE_GROUP = 8;

const byId = (id) => document.getElementById(id);
export const copyOf = (template) => byId(template).content.firstElementChild.cloneNode(true);
const digitsOf = (value) => String(Number(value.toPrecision(12)));

export class Slider {
  /** `onChange` gets the path and its new value. */
  constructor(facts, onChange) {
    this.facts = facts;
    this.onChange = onChange;
    this.element = copyOf("slider");
    this.element.dataset.path = facts.path;
    [this.range, this.box] = this.element.querySelectorAll("input");
    this.complaint = this.element.querySelector(".error");
    const label = facts.unit ? `${facts.label} (${facts.unit})` : facts.label;
    this.element.querySelector(".label").textContent = label;
    this.element.querySelector("code").textContent = facts.path === facts.label ? "" : facts.path;
    this.element.querySelector(".note").textContent = facts.isIdle ? `No effect: ${facts.note}` : facts.note;
    this.element.classList.toggle("idle", facts.isIdle);
    Object.assign(this.range, { min: facts.from, max: facts.to, step: facts.step });
    for (const input of [this.range, this.box]) {
      Object.assign(input, { ariaLabel: label, disabled: facts.isIdle });
      input.addEventListener("input", () => this.take(input));
    }
    // As wide as any value of a drag, so that the slider keeps its length under the hand.
    this.characters = 0;
    for (const value of [facts.from + facts.step, facts.to - facts.step, facts.to]) this.makeRoomFor(digitsOf(value));
  }

  makeRoomFor(text) {
    this.characters = Math.max(this.characters, text.length);
    this.element.style.setProperty("--characters", this.characters);
  }

  take(input) {
    this.makeRoomFor(input === this.box ? input.value : "");
    this.complaint.hidden = Number.isFinite(input.valueAsNumber);
    if (!this.complaint.hidden) return;
    this.show(input.valueAsNumber, true, input);
    this.onChange(this.facts.path, input.valueAsNumber);
  }

  /** A value beyond the ends lengthens the slider, as far as the path's limits. */
  show(value, isChanged, source = null) {
    if (source !== this.box) this.box.value = digitsOf(value);
    this.makeRoomFor(this.box.value);
    if (source !== this.range) {
      const { from, to, step, least, most } = this.facts;
      const min = Math.max(least ?? -Infinity, from - Math.max(0, Math.ceil((from - value) / step)) * step);
      Object.assign(this.range, { min, max: Math.min(most ?? Infinity, Math.max(to, value)), value });
    }
    this.complaint.hidden = true;
    this.element.classList.toggle("changed", isChanged);
  }

  matches(words) {
    const text = `${this.facts.path} ${this.facts.label}`.toLowerCase();
    return words.every((word) => text.includes(word));
  }
}

/** Those of no group come first. */
function groupedElements(sliders, isCrowded) {
  const names = new Set(["", ...sliders.map(({ facts }) => facts.group)]);
  return [...names].flatMap((name) => {
    const elements = sliders.filter(({ facts }) => facts.group === name).map(({ element }) => element);
    if (name === "") return elements;
    const group = copyOf("group");
    group.querySelector("summary").textContent = elements.length > LARGE_GROUP ? `${name} (${elements.length})` : name;
    group.open = !isCrowded || elements.length <= LARGE_GROUP;
    group.append(...elements);
    return group;
  });
}

export function layOut(sliders) {
  const given = sliders.filter(({ facts }) => !facts.isDefault);
  const defaults = sliders.filter(({ facts }) => facts.isDefault);
  byId("sliders").replaceChildren(...groupedElements(given, given.length > FEW_SLIDERS));
  byId("defaults").replaceChildren(...groupedElements(defaults, defaults.length > FEW_SLIDERS));
  byId("filter").hidden = sliders.length <= LARGE_GROUP;
  filter(sliders);
}

/** Shows the sliders whose path or label has each word of the filter, and opens their groups while it has any. */
export function filter(sliders) {
  const words = byId("filter").value.toLowerCase().split(" ").filter(Boolean);
  for (const slider of sliders) slider.element.hidden = !slider.matches(words);
  for (const group of document.querySelectorAll("aside details")) {
    group.hidden = !group.querySelector(".slider:not([hidden])");
    if (words.length > 0) {
      group.dataset.wasOpen ??= group.open;
      group.open = true;
    } else if (group.dataset.wasOpen) {
      group.open = group.dataset.wasOpen === "true";
      delete group.dataset.wasOpen;
    }
  }
  byId("no-match").hidden = words.length === 0 || sliders.some(({ element }) => !element.hidden);
}
