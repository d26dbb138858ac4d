// Times each lesson's whole script, pictures included, in milliseconds: the wait for its first Run in
// a page, its mean in the worker early on and once the browser has optimised it, and its native mean.
// An argument such as [1-4] chooses the lessons.
import { execFileSync } from "node:child_process";
import type { Request } from "../src/protocol";
import { catalogue, openSite } from "./site";

/** How long each lesson is repeated for, in milliseconds. */
const period = 300;
/** How long the browser is given to optimise it. A short lesson's time still falls after a second. */
const settling = 3000;
const { lessons } = catalogue();

const benchmark = execFileSync("go", ["test", "./internal/engine", "-run=^$", `-bench=Lessons/${process.argv[2] ?? "."}`, `-benchtime=${period}ms`, "-cpu=1"], { encoding: "utf8" });
const site = await openSite();
try {
  const page = await site.browser.newPage();
  await page.goto(site.url);
  await page.locator("#status", { hasText: "Ready" }).waitFor();
  const worker = page.workers()[0];
  if (!worker) throw new Error("the page has no worker");
  const rows = [];
  for (const [, lesson, nanoseconds] of benchmark.matchAll(/^BenchmarkLessons\/(\d+)\s+\d+\s+(\d+) ns/gm)) {
    await page.selectOption("#menu", `lesson-${lesson}`);
    const firstRun = await page.evaluate(timeOneRun);
    const request: Request = { kind: "run", text: lessons[Number(lesson) - 1]?.script ?? "" };
    const repeat = (period: number) => worker.evaluate(timeEngine, { json: JSON.stringify(request), period });
    const early = await repeat(period);
    await repeat(settling);
    const warm = await repeat(period);
    const native = Number(nanoseconds) / 1e6;
    const rounded = (x: number) => Number(x.toFixed(1));
    rows.push({ lesson: Number(lesson), first: rounded(firstRun), early: rounded(early), warm: rounded(warm), native: rounded(native), "warm / native": rounded(warm / native) });
  }
  console.table(rows);
} finally {
  await site.close();
}

function timeOneRun(): Promise<number> {
  return new Promise((done) => {
    const start = performance.now();
    document.getElementById("run")?.click();
    new MutationObserver((_, observer) => {
      observer.disconnect();
      done(performance.now() - start);
    }).observe(document.body, { attributeFilter: ["class"] });
  });
}

async function timeEngine({ json, period }: { json: string; period: number }): Promise<number> {
  const toPage = gdpEvent;
  const start = performance.now();
  let repeats = 0;
  for (; performance.now() - start < period; repeats++) {
    await new Promise<void>((done) => {
      globalThis.gdpEvent = (event) => event.startsWith('{"kind":"done"') && done();
      gdpRequest(json);
    });
  }
  globalThis.gdpEvent = toPage;
  return (performance.now() - start) / repeats;
}
