// Uses the built playground as a student would. It waits for what should appear, and times nothing.
import assert from "node:assert/strict";
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import type { BrowserContextOptions, Page } from "playwright-core";
import { inFirefox, openSite, type Site } from "./site";

const patience = Number(process.env.PATIENCE ?? 120_000);

/** Market split: a few equations in binaries that take hours to settle. */
export const endless = `param a[1..7, 1..60] = [[floor(uniform(0, 100)) for j in 1..60] for i in 1..7]
var z[1..60] binary
for i in 1..7 { sum(a[i, j] * z[j] for j in 1..60) == floor(sum(a[i, :]) / 2) }
`;
export const quick = "var x >= 6\nminimize answer: 7 * x\n";
export const markup = "<b id=planted onclick=alert(1)>bold";

let site: Site;
before(async () => (site = await openSite()));
after(() => site.close());

/** Firefox's driver does not report a download, so its folder is watched. The file is empty until it is whole. */
async function nextDownload(): Promise<{ name: string; data: Buffer }> {
  for (const deadline = Date.now() + patience; Date.now() < deadline; await setTimeout(50)) {
    const [name, ...others] = await readdir(site.downloads);
    if (!name || name.endsWith(".part") || others.length > 0) continue;
    const data = await readFile(join(site.downloads, name));
    if (data.length === 0) continue;
    await rm(join(site.downloads, name));
    return { name, data };
  }
  throw new Error("nothing was downloaded");
}

export class Student {
  constructor(readonly page: Page) {}

  /** Loads the page anew, at a whole address or at a fragment. */
  async visit(address = "") {
    await this.page.goto("about:blank");
    await this.page.goto(new URL(address, site.url).href);
    await this.idle();
  }

  async reload() {
    await this.page.reload();
    await this.idle();
  }

  async otherTab(address = ""): Promise<Student> {
    const other = new Student(await this.page.context().newPage());
    await other.visit(address);
    return other;
  }

  idle() {
    return this.see("#status", /^Ready$/);
  }

  see(where: string, hasText: string | RegExp) {
    return this.page.locator(where, { hasText }).first().waitFor();
  }

  /** Waits until nothing matches. */
  miss(where: string, hasText: string | RegExp) {
    return this.page.locator(where, { hasText }).first().waitFor({ state: "hidden" });
  }

  press(name: string) {
    return this.page.getByRole("button", { name, exact: true }).first().click();
  }

  async open(sheet: string) {
    await this.page.selectOption("#menu", sheet);
  }

  /** Pastes a text over the editor's. */
  async write(text: string) {
    await this.page.bringToFront();
    await this.page.locator("#editor .cm-content").click();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.locator("#editor .cm-content").evaluate((editor, text) => {
      const paste = new ClipboardEvent("paste", { clipboardData: new DataTransfer(), bubbles: true, cancelable: true });
      paste.clipboardData?.setData("text/plain", text);
      editor.dispatchEvent(paste);
    }, text);
  }

  async run(text?: string) {
    await this.idle();
    if (text) await this.write(text);
    await this.press("Run");
  }

  async check(text?: string) {
    await this.idle();
    if (text) await this.write(text);
    await this.press("Check my answer");
  }

  async enter(line: string) {
    await this.page.locator("#entry").fill(line);
    await this.page.keyboard.press("Enter");
  }

  async download(button: string): Promise<{ name: string; data: Buffer }> {
    if (inFirefox) return this.press(button).then(nextDownload);
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(button)]);
    return { name: download.suggestedFilename(), data: await readFile(await download.path()) };
  }

  async drop(name: string, content: string | Buffer) {
    await this.page.locator("#editor .cm-content").evaluate((editor, { name, bytes }) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      editor.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, { name, bytes: [...Buffer.from(content)] });
  }

  /** Returns the first link that Share offers. */
  async link(): Promise<string> {
    await this.press("Share");
    await this.page.locator("#sharing[open]").waitFor();
    const link = await this.page.locator("#links input").first().inputValue();
    await this.press("Done");
    return link;
  }

  count(selector: string) {
    return this.page.locator(selector).count();
  }

  /** Reports whether an element can be seen whole, with no scrolling. */
  onScreen(selector: string): Promise<boolean> {
    return this.page.locator(selector).first().evaluate(
      (element) =>
        new Promise((tell) => new IntersectionObserver(([seen]) => tell((seen?.intersectionRatio ?? 0) > 0.95)).observe(element)),
    );
  }
}

interface Options extends BrowserContextOptions {
  /** Marks a scenario that reaches into the worker or cuts the network, which the driver can do only in Chromium. */
  onlyChromium?: boolean;
  /** The fragment of the first address. */
  at?: string;
}

/** Each scenario has a browser profile of its own, and must raise no error and ask no other host. */
export function scenario(name: string, act: (student: Student, page: Page) => Promise<void>, { onlyChromium, at, ...options }: Options = {}) {
  test(name, { skip: onlyChromium && inFirefox }, async () => {
    const context = await site.browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(patience);
    const troubles: string[] = [];
    const isOurs = (url: string) => url.replace(/^blob:/, "").startsWith(site.url) || /^(data|about):/.test(url);
    context.on("weberror", (error) => troubles.push(error.error().message));
    context.on("request", (request) => isOurs(request.url()) || troubles.push(request.url()));
    try {
      const student = new Student(await context.newPage());
      await student.visit(at);
      await act(student, student.page);
      assert.equal(await student.count("#planted"), 0);
      assert.deepEqual(troubles, []);
    } finally {
      await context.close();
    }
  });
}
