// Times each slider of each lesson, from a move until the new results are drawn, in milliseconds.
// The lesson is run once first, as a student would.
import { catalogue, openSite } from "./site";

const moves = 9;

const site = await openSite();
try {
  const page = await site.browser.newPage();
  const idle = () => page.locator("#status", { hasText: "Ready" }).waitFor({ timeout: 0 });
  await page.goto(site.url);
  await idle();
  const rows = [];
  for (const { number } of catalogue().lessons) {
    await page.selectOption("#menu", `lesson-${number}`);
    for (const slider of await page.getByRole("slider").all()) {
      await page.click("#run");
      await idle();
      const times = [];
      for (let move = 0; move < moves; move++) times.push(Math.round(await slider.evaluate(timeOneMove, move < moves / 2 ? -1 : +1)));
      const sorted = times.toSorted((a, b) => a - b);
      rows.push({ lesson: number, param: await slider.getAttribute("aria-label"), first: times[0], median: sorted[moves >> 1], worst: sorted.at(-1) });
    }
  }
  console.table(rows);
} finally {
  await site.close();
}

function timeOneMove(slider: HTMLInputElement, steps: number): Promise<number> {
  return new Promise((done) => {
    const start = performance.now();
    slider.stepUp(steps);
    slider.dispatchEvent(new Event("input"));
    new MutationObserver((_, observer) => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
    }).observe(document.body, { attributeFilter: ["class"] });
  });
}
