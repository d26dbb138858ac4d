// Running a model: results, errors, stopping, the prompt and the sliders.
import assert from "node:assert/strict";
import { endless, quick, scenario } from "./student";

scenario("with the network gone, the layout example reaches its optimum and is reformulated", async (student, page) => {
  await page.context().setOffline(true);
  await student.open("layout");
  await student.run();
  await student.see("#headline", /optimal: cost = 51\.109/);
  await student.see("#log td", "press");
  await student.idle();
  assert.equal(await student.count("#log .fault"), 0);
  await student.press("Reformulation");
  await student.see("#form .cm-content", "var x[");
  await student.open("diet");
  await student.run();
  await student.see("#log pre", "optimal: cost = 2.15");
}, { onlyChromium: true });

scenario("a plot is drawn, and the prompt goes on from the run with whole entries", async (student, page) => {
  await page.keyboard.press("ControlOrMeta+Enter");
  await student.see("#log figure", /field\.west.*field\.east.*hull.*bigm.*optimum/s);
  const disc = await page.locator("#log figure path", { hasText: "field.west" }).boundingBox();
  assert.ok(disc && disc.width > 50 && Math.abs(disc.width / disc.height - 1) < 0.05, "a disc should be round");
  const loop = ["for k in {1000} {", "print round(k * objective)", "}"];
  for (const line of loop) await student.enter(line);
  await student.see("#log pre", /^2812/);
  await student.idle();
  await page.keyboard.press("ArrowUp");
  assert.equal(await page.locator("#entry").inputValue(), loop.join("\n"));

  await student.enter("for k in 1..2 {");
  await student.see("#entry-label", "...");
  await student.run(quick + "solve\nfor i in 1..200 { print i }\n");
  await student.see("#log pre", /^200\s*$/);
  await student.idle();
  await student.see("#entry-label", "gdp>");
  assert.ok(await student.onScreen("#log pre:has(.good)"), "the optimum should be in view");
});

scenario("errors are marked on their lines, and what is left of a model is not solved as the whole", async (student, page) => {
  const markedLines = () => page.locator("#editor .cm-line:has(.cm-lintRange-error)").allTextContents();
  await student.run("# 𝄞 ≤ is one letter\nvar x in [0, 20]\nconstraint cap: x <= limit\nmaximize x\n");
  await student.see("#log .fault", "model.gdp:3:22");
  await student.see("#editor .cm-lintRange-error", /^limit$/);
  assert.deepEqual(await markedLines(), ["constraint cap: x <= limit"]);
  await student.enter("solve");
  await student.see("#log .command:has-text('solve') + .fault", /model\.gdp:3|line 3/);
  assert.equal(await student.count("#log .good"), 0);
  await student.enter("constraint cap: x <= 13");
  await student.enter("solve");
  await student.see("#headline", "objective = 13");

  await student.write("var x >= 0\nminimize 2x\nx <= 4\n");
  await student.see("#editor .cm-line:has(.cm-lintRange-error)", "minimize 2x");
  assert.deepEqual(await markedLines(), ["minimize 2x"]);
});

scenario("a long solve stops by the button or by its time limit, and not by Esc in a dialog", async (student, page) => {
  await student.run(endless + "solve\n");
  await student.see("#status", "nodes");
  await student.press("Share");
  await page.locator("#sharing[open]").waitFor();
  await page.keyboard.press("Escape");
  await page.locator("#sharing").waitFor({ state: "hidden" });
  for (let reports = 0; reports < 3; reports++) {
    await student.miss("#status", (await page.locator("#status").textContent()) ?? "");
    assert.equal(await student.count("body.busy"), 1);
  }
  await student.press("Stop");
  await student.see("#log pre", "interrupted");
  await student.run(endless + "solve with time_limit = 0.3\n");
  await student.see("#log pre", "time_limit:");
  await student.run(quick);
  await student.see("#log pre", "answer = 42");
});

scenario("an engine that does not answer is replaced, without the network, and still has the files", async (student, page) => {
  await page.context().setOffline(true);
  await student.drop("six.csv", "n\n6\n");
  await student.press("Done");
  await page.workers()[0]?.evaluate(() => void (globalThis.gdpStop = () => {}));
  await student.run(endless + "solve\n");
  await student.see("#status", "nodes");
  await page.keyboard.press("Escape");
  await student.see("#log .fault", "started afresh");
  await student.run('data t = read("six.csv")\nprint 7 * t.n[1]\n');
  await student.see("#log pre", /^42/);
}, { onlyChromium: true });

scenario("the Reformulation pane shows no other model than the editor's, and relaxes one that is not convex", async (student) => {
  await student.run();
  await student.see("#headline", "optimal");
  await student.press("Reformulation");
  await student.see("#form .cm-content", "field");
  await student.write("var u, v in [0, 6]\nmaximize 1.1 * u + v\nu * v <= 3\n");
  await student.see("#form .cm-content", /^# The text has changed/);
  await student.see("#outdated", "edited since");
  await student.run();
  await student.see("#form .cm-content", /relaxation.*var u/s);
  await student.open("crate");
  await student.press("Reformulation");
  await student.see("#form .cm-content", /^# Run a model/);
});

scenario("a slider solves and draws again, and big-M swells round a hull that stays", async (student, page) => {
  await student.open("lesson-5");
  const swell = async () => {
    await student.idle();
    const height = (label: RegExp) => page.locator("#log figure path", { hasText: label }).last().evaluate((path: SVGPathElement) => path.getBBox().height);
    return (await height(/^bigm$/)) / (await height(/^convex hull$/));
  };
  await student.run();
  await student.see("#log pre", "pipe >= 1.47");
  const before = await swell();
  for (const M of ["10.5", "11", "12"]) await page.getByRole("slider", { name: "M" }).fill(M);
  await student.see("#editor .cm-line", /^param M = 12/);
  await student.miss("#log pre", "pipe >= 1.47");
  assert.ok((await swell()) > 1.1 * before);
  assert.ok(await page.locator("#outdated").isHidden(), "the last move should have been run");
  assert.ok(await student.onScreen("#log figure > svg"));

  await student.open("model");
  await student.write("param n = 6\nvar x >= n\nminimize answer: 7 * x\n");
  await page.getByRole("slider", { name: "n" }).fill("10");
  await student.see("#headline", "answer = 70");
});
