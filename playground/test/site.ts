// Serves the built playground on loopback, and opens it in the machine's own Chromium.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium } from "playwright-core";
import type { Catalogue } from "../src/protocol";

export const folder = resolve("../dist/playground");

export const catalogue = () => JSON.parse(readFileSync(join(folder, "catalogue.json"), "utf8")) as Catalogue;

function findChromium(): string {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((place) => names.map((name) => join(place, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("no Chromium is on PATH; install it, or name it in CHROMIUM");
  return found;
}

export interface Site {
  url: string;
  browser: Browser;
  close(): Promise<void>;
}

export async function openSite(): Promise<Site> {
  const scratch = mkdtempSync(join(tmpdir(), "gdp-playground-"));
  const program = join(scratch, "playground.exe");
  execFileSync("go", ["build", "-o", program, "."], { stdio: "inherit" });
  const server = spawn(program, ["serve", "-port", "0", folder], { stdio: ["ignore", "pipe", "inherit"] });
  const stopServer = () => {
    server.kill();
    rmSync(scratch, { recursive: true, force: true });
  };
  try {
    const url = await new Promise<string>((listening, failed) => {
      createInterface(server.stdout).once("line", listening);
      server.once("exit", () => failed(new Error("the server did not start")));
    });
    const browser = await chromium.launch({
      executablePath: findChromium(),
      // The browser has no business outside this machine: it gets no background traffic and can look up no name.
      args: [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    return { url, browser, close: () => browser.close().finally(stopServer) };
  } catch (error) {
    stopServer();
    throw error;
  }
}
