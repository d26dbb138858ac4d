// Times each lesson's whole script in the browser, from Run to the last result, and natively.
import { execFileSync } from "node:child_process";
import { openSite } from "./site";

const repeats = 9;

const benchmark = execFileSync("go", ["test", "./internal/engine", "-run=^$", "-bench=Lessons", `-benchtime=${repeats}x`, "-cpu=1"], { encoding: "utf8" });
const site = await openSite();
try {
  const page = await site.browser.newPage();
  await page.goto(site.url);
  await page.locator("#status", { hasText: "Ready" }).waitFor();
  const rows = [];
  for (const [, lesson, nanoseconds] of benchmark.matchAll(/^BenchmarkLessons\/(\d+)\s+\d+\s+(\d+) ns/gm)) {
    await page.selectOption("#menu", `lesson-${lesson}`);
    const times: number[] = [];
    while (times.length <= repeats) times.push(await page.evaluate(timeOneRun));
    const [first = NaN, ...later] = times;
    const again = later.sort((a, b) => a - b)[repeats >> 1] ?? NaN;
    const native = Number(nanoseconds) / 1e6;
    const rounded = (x: number) => Number(x.toFixed(1));
    rows.push({ lesson: Number(lesson), "native ms": rounded(native), "first ms": rounded(first), "again ms": rounded(again), "again / native": rounded(again / native) });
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
