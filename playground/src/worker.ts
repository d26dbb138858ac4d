// The worker runs the engine. The build puts Go's wasm_exec.js in front of this file.
import type { FromWorker, ToWorker } from "./protocol";

declare class Go {
  importObject: WebAssembly.Imports;
  exit: (code: number) => void;
  run(instance: WebAssembly.Instance): Promise<void>;
}

declare global {
  var gdpEvent: (json: string) => void;
  var gdpRequest: (json: string) => void;
  var gdpStop: () => void;
}

const send = (message: FromWorker) => postMessage(message);
const crash = () => send({ kind: "crashed" });

globalThis.gdpEvent = (json) => send(JSON.parse(json) as FromWorker);

async function start(module: WebAssembly.Module) {
  const go = new Go();
  go.exit = crash;
  await go.run(await WebAssembly.instantiate(module, go.importObject));
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") start(data.module).catch(crash);
  else if (data.kind === "stop") gdpStop();
  else gdpRequest(JSON.stringify(data));
});
