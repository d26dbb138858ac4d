// A slider for each line of the form `param name = number`. It changes the number in the text, so the text stays the whole truth.
import { html } from "./dom";

const number = String.raw`-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const declaration = new RegExp(String.raw`^(param +([\p{L}_][\p{L}\p{N}_]*) *= *)(${number})[ \t]*(#.*)?$`, "gmu");
const wish = new RegExp(`from (${number}) to (${number})(?: by (${number}))?`);
const mostSliders = 24;

interface Param {
  /** Tells apart two declarations of one name. */
  label: string;
  numeral: string;
  comment: string;
  from: number;
}

function paramsIn(text: string): Param[] {
  const counts = new Map<string, number>();
  return [...text.matchAll(declaration)]
    .map(({ 1: head = "", 2: name = "", 3: numeral = "", 4: comment = "", index }) => {
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      return { label: count > 1 ? `${name} (${count})` : name, numeral, comment, from: index + head.length };
    })
    .filter(({ numeral }) => Number.isFinite(2 * Number(numeral)))
    .slice(0, mostSliders);
}

/** A comment may give the range. Otherwise it runs from 0 to twice the value, and a whole number stays whole. */
function rangeOf({ numeral, comment }: Param): { low: number; high: number; step: number } {
  const value = Number(numeral);
  const usual = value === 0 ? 10 : value > 0 && value < 1 ? Math.min(2 * value, 1) : 2 * value;
  const [, from = 0, to = usual, by] = wish.exec(comment) ?? [];
  const ends = [Number(from), Number(to), value];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const fine = 10 ** Math.floor(Math.log10((high - low || 1) / 20));
  const whole = /^-?\d+$/.test(numeral) && ends.every(Number.isInteger);
  return { low, high, step: Number(by) > 0 ? Number(by) : whole ? Math.max(1, fine) : fine };
}

interface Slider {
  param: Param;
  row: HTMLElement;
}

export class Sliders {
  private sliders: Slider[] = [];

  /** move puts a numeral in the place of a part of the text. */
  constructor(private readonly panel: HTMLElement, private readonly move: (numeral: string, from: number, to: number) => void) {}

  /** Follows the text. A slider keeps its range until its line is edited by hand. */
  follow(text: string) {
    const before = this.sliders;
    this.sliders = paramsIn(text).map((param) => {
      const same = before.find(({ param: old }) => old.label === param.label && old.numeral === param.numeral && old.comment === param.comment);
      return same ? Object.assign(same, { param }) : this.make(param);
    });
    this.panel.hidden = this.sliders.length === 0;
    // Putting a slider back would end the drag on it.
    const changed = this.sliders.length !== before.length || this.sliders.some((slider, i) => slider !== before[i]);
    if (changed) this.panel.replaceChildren(...this.sliders.map(({ row }) => row));
  }

  private make(param: Param): Slider {
    const { low, high, step } = rangeOf(param);
    const input = Object.assign(html("input", ""), { type: "range", min: low, max: high, step, value: param.numeral, ariaLabel: param.label });
    const figure = html("span", "value", param.numeral);
    const slider = { param, row: html("label", "", html("span", "name", param.label), input, figure) };
    input.addEventListener("input", () => {
      const { from, numeral: old } = slider.param;
      const short = String(Number(input.valueAsNumber.toPrecision(12)));
      // A point keeps the next slider for this line from taking it for a whole number.
      const numeral = /^-?\d+$/.test(short) && !Number.isInteger(step) ? `${short}.0` : short;
      figure.textContent = slider.param.numeral = numeral;
      this.move(numeral, from, from + old.length);
    });
    return slider;
  }
}
