// The worker runs the engine. The build puts Go's wasm_exec.js in front of this file.
import { decompress, initSync } from "brotli-dec-wasm/web";
import type { FileSet, FromWorker, Program, ToWorker } from "./protocol";

declare class Go {
  importObject: WebAssembly.Imports;
  exit: (code: number) => void;
  run(instance: WebAssembly.Instance): Promise<void>;
}

declare global {
  var gdpEvent: (json: string) => void;
  var gdpFile: (name: string) => Uint8Array | undefined;
  var gdpRequest: (json: string) => void;
  var gdpStop: () => void;
}

/** Events gather while the engine runs, and go to the page together whenever it pauses. */
const outbox: string[] = [];

globalThis.gdpEvent = (json) => {
  if (outbox.push(json) === 1) queueMicrotask(() => postMessage(JSON.parse(`[${outbox.splice(0).join()}]`)));
};

let files: FileSet = new Map();
globalThis.gdpFile = (name) => files.get(name);

const crash = () => gdpEvent(JSON.stringify({ kind: "crashed" } satisfies FromWorker));

async function start({ packed, unpacker }: Program) {
  initSync({ module: unpacker });
  const module = await WebAssembly.compile(decompress(new Uint8Array(packed)) as Uint8Array<ArrayBuffer>);
  const go = new Go();
  go.exit = crash;
  await go.run(await WebAssembly.instantiate(module, go.importObject));
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") start(data.program).catch(crash);
  else if (data.kind === "stop") gdpStop();
  else if (data.kind === "files") files = data.files;
  else gdpRequest(JSON.stringify(data));
});
