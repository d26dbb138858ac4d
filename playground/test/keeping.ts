// What the page keeps: texts, tabs, links and the user's own files.
import assert from "node:assert/strict";
import { markup, quick, scenario } from "./student";

const editor = "#editor .cm-content";

scenario("two tabs each keep their own model, and neither is lost", async (first) => {
  await first.write("# first\n");
  const second = await first.otherTab();
  await second.open("crate");
  await second.write("# my crate\n");
  await first.reload();
  await first.see(editor, /^# first$/);

  await second.open("model");
  await second.write("# second\n");
  await first.reload();
  await first.see(editor, /^# first$/);
  await first.write("# first again\n");
  await second.reload();
  await second.see(editor, /^# second$/);

  await second.page.close();
  await first.press("Restore");
  await first.page.locator("#version-list li", { hasText: "# second" }).getByRole("button").click();
  await first.see(editor, /^# second$/);
  await first.press("Restore");
  await first.see("#version-list li", "# first again");
  await first.press("Done");
  await first.open("crate");
  await first.see(editor, /^# my crate$/);
});

scenario("what the first release stored, and its links, still open", async (student, page) => {
  const stored = {
    open: "exercise-1.1", theme: "dark", history: "print 1\nprint 2", "text/model": "# mine", "text/exercise-1.1": "# my answer",
    "solved/exercise-1.1": "yes", links: "shared-1", "original/shared-1": "# as it came", "text/shared-1": "# as I changed it",
  };
  await page.evaluate((stored) => {
    localStorage.clear();
    sessionStorage.clear();
    for (const [key, value] of Object.entries(stored)) localStorage.setItem(`gdp:${key}`, value);
  }, stored);
  await student.visit();
  await student.see(editor, /^# my answer$/);
  assert.match((await page.locator("#menu option:checked").textContent()) ?? "", /^✓ Exercise 1\.1/);
  assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
  await student.enter("print 3");
  await student.see("#log pre", /^3/);
  await student.idle();
  for (let back = 0; back < 3; back++) await page.keyboard.press("ArrowUp");
  assert.equal(await page.locator("#entry").inputValue(), "print 1");

  await student.visit("#model=eJxTVkgrys9VKMlIVUjLLCouUShKzUlNLE5VeNS5hKsssUihQsHOVsGMKzczLzM3sypVITGvuDy1yErBXEFLoYILAMdMFUY");
  await student.see(editor, "# from the first release ≤");
  await student.run();
  await student.see("#headline", "answer = 42");
  await student.open("model");
  await student.see(editor, /^# mine$/);
  await student.open("shared-1");
  await student.see(editor, /^# as I changed it$/);
});

scenario("a shared link stays text, waits for Run and leaves one's own model alone", async (student, page) => {
  await student.write(`# </script>${markup}
set Names = {"${markup}", "<i id=planted>"}
var x[Names] in [0, 1]
maximize sum(x)
disjunction d { case c[n in Names] { x[n] <= 0.5 } }
solve
print "${markup}"
plot x
plot bars(x) with title = "${markup}"
assert false, "${markup}"
`);
  const link = await student.link();
  await student.write("# my own\n");

  await student.visit(link);
  await student.see("#notice", "came from a link");
  await student.see(editor, `</script>${markup}`);
  await student.enter("print x");
  await student.see("#log .fault", "`x`"); // so nothing has run
  await student.run();
  for (const where of ["pre", "td", "svg text", ".fault"]) await student.see(`#log ${where}`, markup);
  await student.idle();
  assert.equal(await student.count("#planted"), 0);

  await page.goto(link.slice(0, -20));
  await student.see("#notice", "cut short");
  await student.open("model");
  await student.see(editor, /^# my own$/);
});

scenario("own files come by picker or by dropping, outlive a reload, and what is written can be downloaded", async (student, page) => {
  const name = `${markup}.csv`;
  await student.press("Files");
  await page.locator("#picker").setInputFiles([
    { name, mimeType: "text/csv", buffer: Buffer.from(`food,price\n${markup},2\nrice,3\n`) },
    { name: "need.json", mimeType: "application/json", buffer: Buffer.from('{"least": 7}') },
  ]);
  await student.see("#file-list li", name);
  await student.see("#file-list li", "need.json");
  await student.press("Done");
  await student.reload();
  await student.run(`data foods = read("${name}"); data need = read("need.json")
set Foods = foods.food; param price[Foods] = foods.price
var buy[Foods] >= need.least
minimize cost: price @ buy
solve
plot bars(buy) to "buy.svg"
write "diet.lp"
write "buy.xlsx" table(buy)
`);
  await student.see("#headline", "cost = 35");
  await student.see("#log td", markup);
  const [workbook, model] = [await student.download("Download buy.xlsx"), await student.download("Download diet.lp")];
  assert.match((await student.download("Download buy.svg")).data.toString(), /&lt;b id=planted/);
  assert.equal((await student.download("Save PNG")).data.subarray(1, 4).toString(), "PNG");
  assert.match((await student.download("Save CSV")).data.toString(), /rice.*,7/);

  await student.drop("back.xlsx", workbook.data);
  await student.see("#file-list li", "back.xlsx");
  await student.drop(model.name, model.data);
  await student.see("#file-list li", "diet.lp");
  await student.press("Done");
  await student.write("solve\nprint back_data\n");
  for (const file of ["back.xlsx", "diet.lp"]) {
    await student.press("Files");
    await page.locator("#file-list li", { hasText: file }).getByRole("button", { name: "Use" }).click();
  }
  await student.run();
  await student.see("#headline", "= 35");
  await student.see("#log table:last-of-type td", markup);
  await student.idle();
  assert.equal(await student.count("#log .fault"), 0);

  await student.drop("mine.gdp", quick);
  await student.see(editor, /^var x >= 6/);
  await student.press("Files");
  await page.locator("#file-list li", { hasText: "need.json" }).getByRole("button", { name: "Remove" }).click();
  await student.miss("#file-list li", "need.json");
  await student.reload();
  await student.enter('data need = read("need.json")');
  await student.see("#log .fault", "no such file");
});
