// The course: lessons, verdicts, links to them, and setting and handing in work.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";
import { endOfStep } from "../src/steps";
import { catalogue } from "./site";
import { endless, markup, scenario } from "./student";

const { lessons } = catalogue();
const startOf = (number: string) => lessons.flatMap(({ steps }) => steps).find(({ exercise }) => exercise?.number === number)?.exercise?.start ?? "";

scenario("on a tablet every lesson draws the picture that its text tells of", async (student, page) => {
  const pictures: Record<number, RegExp[]> = {
    4: [/burner\.off, furnace\.on.*burner\.on, furnace\.off.*burner\.on, furnace\.on.*optimum \(0, 6\)/s],
    5: [/field\.west.*field\.east.*hull.*bigm/s],
    10: [/atlas: 0 to 5/, /node 1, /],
  };
  for (const { number } of lessons) {
    await student.open(`lesson-${number}`);
    await student.run();
    for (const picture of pictures[number] ?? [/optimum/]) await student.see("#log figure", picture);
    await student.idle();
    assert.deepEqual(await page.locator("#log .fault").allTextContents(), []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 768);
  }
  await student.open("lesson-1");
  await student.write(lessons[0]?.script.replace(/#.*/g, "").replace("<= 14", "<= 16") ?? "");
  await page.getByRole("button", { name: "Run to here" }).nth(1).click();
  await student.see("#headline", "profit = 420");
  await student.idle();
  assert.equal(await student.count("#log figure"), 0);
}, { viewport: { width: 768, height: 1024 } });

test("each step's end is found without its comment, and lines that are added go with it", () => {
  for (const lesson of lessons) {
    const steps = lesson.steps.filter((step) => !step.exercise && step.blocks.some((block) => block.Code));
    const parts = steps.map((step) => step.blocks.map((block) => block.Code).join("") + "print 12345");
    steps.forEach((step, i) => assert.equal(endOfStep(lesson, step, parts.join("\n")), parts.slice(0, i + 1).join("\n").length, step.title));
  }
});

scenario("answers are judged by meaning, and a verdict lasts only as long as its answer", async (student, page) => {
  const ticked = async () => (await page.locator("#menu option:checked").textContent())?.startsWith("✓");
  await student.open("exercise-7.1");
  await student.check(startOf("7.1") + "minimize log(width) + log(depth)\nlog(width) + 2 * log(depth) >= log(432)\nlog(depth) <= log(4 * width)\n");
  await student.see("#verdict", "Right.");

  await student.open("exercise-2.2");
  await student.check(startOf("2.2") + "minimize 2 * width + depth\nwidth * depth >= 200\n");
  await student.see("#verdict", /Not yet.*prefers \(width = .*\) to \(width = /);
  await student.check(startOf("2.2") + "minimize width / 2 + depth # mine\nwidth * depth >= 200\n");
  await student.see("#verdict", "Right.");
  assert.ok(await ticked());
  await student.press("Restore");
  await student.press("Open");
  await student.miss("#verdict", "Right.");
  assert.ok(!(await ticked()));
  await student.reload();
  await student.press("Restore");
  await student.see("#version-list li", "# mine");
  await student.press("Open");
  assert.ok(await ticked());
  await student.press("Course");
  await student.see("#course-list li", /Exercise 2\.2.*right/);
  await student.see("#course-score", /^2 of/);
  await student.press("Done");

  await student.check(endless);
  await student.see("#status", "nodes");
  await student.press("Stop");
  await student.see("#verdict", /Not checked.*stopped/);
  await student.check(endless);
  await student.see("#status", "nodes");
  await student.write("# edited meanwhile\n");
  await student.press("Stop");
  await student.idle();
  assert.equal(await page.locator("#verdict").textContent(), "");
});

scenario("on a phone a link opens an exercise, verdict and results are on the screen, and Back and Forward work", async (student, page) => {
  await student.see("#guide h2", "What the customers want");
  await student.press("Write my answer");
  await student.check();
  await student.see("#verdict", /Not yet.*allows bread = /);
  assert.ok(await student.onScreen("#verdict"));
  await student.run();
  await student.see("#log pre", "profit = 375");
  await student.idle();
  assert.ok((await student.onScreen("#headline")) && (await student.onScreen("#log pre:has(.good)")));
  assert.deepEqual(await page.evaluate(() => [document.documentElement.scrollWidth, document.documentElement.scrollHeight]), [390, 740]);

  await student.open("lesson-4");
  assert.match(page.url(), /#lesson-4$/);
  await page.evaluate(() => history.back());
  await student.see("#guide h2", "What the customers want");
  await page.evaluate(() => history.forward());
  await student.see("#guide h2", "Logic and disjunctions");
}, { at: "#exercise-1.1", viewport: { width: 390, height: 740 } });

scenario("a teacher's exercises travel as a file and a link, and gdp marks what is handed in", async (student, page) => {
  const lesson = resolve("../examples/marking/homework.md");
  await student.drop("broken.md", "# Title\n## Exercise: No solution\n");
  await student.see("#file-troubles", /broken\.md was not added: line 2/);
  await student.press("Done");
  await student.drop("homework.md", readFileSync(lesson, "utf8").replace("A joiner makes", `${markup} A joiner makes`));
  await student.see("#guide p", markup);
  await student.press("Exercise 2: A lorry or nothing →");
  const link = await student.link();

  await page.evaluate(() => (localStorage.clear(), sessionStorage.clear()));
  await student.visit(link);
  await student.see("#guide h2", "A lorry or nothing");
  assert.equal(await student.count("#guide details:has-text('A solution')"), 0);
  await student.write("var timber in [0, 12]\ntimber <= 0 or timber >= 5\n");
  await student.reload();
  await student.check();
  await student.see("#verdict", "Right.");
  await student.open("set-1.1");
  await student.write("var tables, chairs integer in [0, 9]\nmaximize tables\n");
  await student.press("Course");
  await page.locator("#student").fill("A. Student");
  const { name, data } = await student.download("Download my answers");

  const folder = mkdtempSync(join(tmpdir(), "gdp-answers-"));
  try {
    writeFileSync(join(folder, name), data);
    const marks = execFileSync("go", ["run", "../cmd/gdp", "mark", folder, "--lesson", lesson, "--time-limit", "120"], { encoding: "utf8" });
    assert.match(marks, /answers-A-Student\.json +A\. Student +wrong +right +1/);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
