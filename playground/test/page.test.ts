// Uses the built playground as a student would. It waits for what should appear, and times nothing.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { catalogue, openSite, type Site } from "./site";

const patience = 120_000;

/** Market split: a few equations in binaries that take hours to settle. */
const endless = `param a[1..7, 1..60] = [[floor(uniform(0, 100)) for j in 1..60] for i in 1..7]
var z[1..60] binary
for i in 1..7 { sum(a[i, j] * z[j] for j in 1..60) == floor(sum(a[i, :]) / 2) }
`;
const quick = "var x >= 6\nminimize answer: 7 * x\n";

let site: Site;
before(async () => (site = await openSite()));
after(() => site.close());

class Student {
  constructor(readonly page: Page) {}

  async visit(url: string) {
    await this.page.goto(url);
    await this.idle();
  }

  idle() {
    return this.see("#status", /^Ready$/);
  }

  see(where: string, hasText: string | RegExp) {
    return this.page.locator(where, { hasText }).first().waitFor();
  }

  press(name: string) {
    return this.page.getByRole("button", { name, exact: true }).first().click();
  }

  async write(text: string) {
    await this.page.locator("#editor .cm-content").click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async run(text?: string) {
    await this.idle();
    if (text) await this.write(text);
    await this.press("Run");
  }

  async enter(line: string) {
    await this.page.locator("#entry").fill(line);
    await this.page.keyboard.press("Enter");
  }

  count(selector: string) {
    return this.page.locator(selector).count();
  }
}

/** Each scenario has a browser profile of its own, and must raise no error and ask no other host. */
function scenario(name: string, act: (student: Student, page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
  test(name, async () => {
    const context = await site.browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(patience);
    const troubles: string[] = [];
    context.on("weberror", (error) => troubles.push(error.error().message));
    context.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(site.url) || troubles.push(request.url()));
    try {
      const student = new Student(await context.newPage());
      await student.visit(site.url);
      await act(student, student.page);
      assert.deepEqual(troubles, []);
    } finally {
      await context.close();
    }
  });
}

scenario("with the network gone, the layout example reaches its optimum and is reformulated", async (student, page) => {
  await page.context().setOffline(true);
  await page.selectOption("#menu", "layout");
  await student.run();
  await student.see("#log pre", /optimal: cost = 51\.109/);
  await student.see("#log td", "press");
  await student.idle();
  assert.equal(await student.count("#log .fault"), 0);
  await student.press("Reformulation");
  await student.see("#form .cm-content", "var x[");
  await page.selectOption("#menu", "diet");
  await student.run();
  await student.see("#log pre", "optimal: cost = 2.15");
});

scenario("a plot is drawn, and the prompt goes on from the run", async (student, page) => {
  await page.keyboard.press("ControlOrMeta+Enter");
  await student.see("#log figcaption", /field\.west.*field\.east.*hull.*bigm.*optimum/);
  const disc = await page.locator("#log figure > svg .area-0").first().boundingBox();
  assert.ok(disc && disc.width > 50 && Math.abs(disc.width / disc.height - 1) < 0.05, "a disc should be round");
  for (const line of ["for k in {1000} {", "print round(k * objective)", "}"]) await student.enter(line);
  await student.see("#log pre", /^2812/);
});

scenario("errors are marked on their lines", async (student, page) => {
  const markedLines = () => page.locator("#editor .cm-line:has(.cm-lintRange-error)").allTextContents();
  await student.run("# 𝄞 ≤ is one letter\nvar x >= 0\nx <= limit\nminimize x\n");
  await student.see("#log .fault", "model.gdp:3:6");
  await student.see("#editor .cm-lintRange-error", /^limit$/);
  assert.deepEqual(await markedLines(), ["x <= limit"]);
  await student.write("var x >= 0\nminimize 2x\nx <= 4\n");
  await student.see("#editor .cm-line:has(.cm-lintRange-error)", "minimize 2x");
  assert.deepEqual(await markedLines(), ["minimize 2x"]);
});

scenario("a long solve stops, by the button or by its time limit, and another runs", async (student, page) => {
  await page.context().setOffline(true);
  await student.run(endless + "solve\n");
  await student.see("#status", "nodes");
  await student.press("Stop");
  await student.see("#log pre", "interrupted");
  await student.run(endless + "solve with time_limit = 0.3\n");
  await student.see("#log pre", "time_limit:");
  await student.run(quick);
  await student.see("#log pre", "answer = 42");
});

scenario("an engine that does not answer is replaced, without the network", async (student, page) => {
  await page.context().setOffline(true);
  await page.workers()[0]?.evaluate(() => void (globalThis.gdpStop = () => {}));
  await student.run(endless + "solve\n");
  await student.see("#status", "nodes");
  await page.keyboard.press("Escape");
  await student.see("#log .fault", "started afresh");
  await student.run(quick);
  await student.see("#log pre", "answer = 42");
});

scenario("work outlives a reload and a visit to another model", async (student, page) => {
  await student.write("# my own\n" + quick);
  await page.selectOption("#menu", "crate");
  await student.write("# my crate\n");
  await page.reload();
  await student.see("#editor .cm-content", /^# my crate$/);
  await page.selectOption("#menu", "model");
  await student.run();
  await student.see("#log pre", "answer = 42");
});

scenario("a shared link stays text, waits for Run and leaves one's own model alone", async (student, page) => {
  const markup = "<b id=planted onclick=alert(1)>bold</b>";
  await student.write(`# </script>${markup}
set Names = {"${markup}", "<i id=planted>"}
var x[Names] in [0, 1]
maximize sum(x)
disjunction d { case c[n in Names] { x[n] <= 0.5 } }
solve
print "${markup}"
plot x
assert false, "${markup}"
`);
  await student.press("Share");
  await page.locator("#link").waitFor();
  const link = await page.locator("#link").inputValue();
  await student.press("Done");
  await student.write("# my own\n");

  await page.goto("about:blank");
  await student.visit(link);
  await student.see("#notice", "came from a link");
  await student.see("#editor .cm-content", `</script>${markup}`);
  await student.enter("print x");
  await student.see("#log .fault", "`x`"); // so nothing has run
  await student.run();
  for (const where of ["pre", "td", "figcaption", "svg text", ".fault"]) await student.see(`#log ${where}`, markup);
  await student.idle();
  await student.press("Reformulation");
  await student.see("#form .cm-content", "planted");
  assert.equal(await student.count("#planted"), 0);

  await page.goto(link.slice(0, -20));
  await student.see("#notice", "cut short");
  await page.selectOption("#menu", "model");
  await student.see("#editor .cm-content", /^# my own$/);
});

scenario("on a tablet every lesson draws its picture, and an exercise is judged", async (student, page) => {
  const { lessons } = catalogue();
  for (const { number } of lessons) {
    await page.selectOption("#menu", `lesson-${number}`);
    await student.run();
    await student.see("#log figcaption", "optimum");
    await student.idle();
    assert.deepEqual(await page.locator("#log .fault").allTextContents(), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 768);
  }
  await page.selectOption("#menu", "exercise-1.1");
  await student.press("Check my answer");
  await student.see("#guide .verdict", /Not yet.*allows bread = /);
  await student.idle();
  await student.write(lessons[0]?.steps.find((step) => step.exercise)?.exercise?.start + "cake <= bread / 2\n");
  await student.press("Check my answer");
  await student.see("#guide .verdict", "Right.");
}, { viewport: { width: 768, height: 1024 }, hasTouch: true });
