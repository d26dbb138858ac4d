// Serves the built playground on loopback, and opens it in the machine's own Chromium, or in its Firefox if BROWSER=firefox.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium, firefox } from "playwright-core";
import type { Catalogue } from "../src/protocol";

export const folder = resolve("../dist/playground");

export const catalogue = () => JSON.parse(readFileSync(join(folder, "catalogue.json"), "utf8")) as Catalogue;

export const inFirefox = process.env.BROWSER === "firefox";

function findProgram(variable: string, ...names: string[]): string {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((place) => names.map((name) => join(place, name)));
  const found = process.env[variable] ?? onPath.find(existsSync);
  if (!found) throw new Error(`no ${names[0]} is on PATH; install it, or name it in ${variable}`);
  return found;
}

/** The browser has no business outside this machine: it gets no background traffic and can look up no name. */
function launch(downloadsPath: string): Promise<Browser> {
  if (inFirefox) {
    return firefox.launch({
      channel: "moz-firefox", // a stock Firefox, driven through WebDriver BiDi
      executablePath: findProgram("FIREFOX", "firefox-esr", "firefox"),
      downloadsPath,
      firefoxUserPrefs: {
        "network.dns.disabled": true, "network.proxy.type": 0, "network.trr.mode": 5, "network.connectivity-service.enabled": false,
        "browser.download.alwaysOpenPanel": false,
        "javascript.options.wasm_optimizingjit": false, // it would compile the whole engine again at each load
      },
    });
  }
  return chromium.launch({
    executablePath: findProgram("CHROMIUM", "chromium", "chromium-browser", "google-chrome"),
    args: [
      "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
      "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

export interface Site {
  url: string;
  browser: Browser;
  /** The folder in which Firefox saves files. */
  downloads: string;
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
    const downloads = mkdtempSync(join(scratch, "downloads-"));
    const browser = await launch(downloads);
    return { url, browser, downloads, close: () => browser.close().finally(stopServer) };
  } catch (error) {
    stopServer();
    throw error;
  }
}
