// The page's handle on the engine: one request at a time, in a worker that can be replaced.
import type { FileSet, FromWorker, Program, Reply, Request, ToWorker } from "./protocol";

/** How long the engine gets to stop by itself, in milliseconds, before its worker is ended. */
const patience = 4000;

const lostSession = "The engine was started afresh, so the prompt has forgotten the model. Run brings it back.";

export async function download(name: string): Promise<Response> {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name}: ${response.status} ${response.statusText}`);
  return response;
}

/** They are kept in memory, so that a new worker needs no network. */
interface Parts extends Program {
  script: string;
}

async function downloadParts(): Promise<Parts> {
  const bytes = async (name: string) => (await download(name)).arrayBuffer();
  const [script, packed, unpacker] = await Promise.all([bytes("worker.js"), bytes("gdp.wasm.pack"), bytes("brotli.wasm")]);
  return { script: URL.createObjectURL(new Blob([script], { type: "text/javascript" })), packed, unpacker };
}

interface Job {
  request: Request;
  listen: (reply: Reply) => void;
  finish: () => void;
}

/** Reading a text is quick, and the page needs its answer whatever the user stops. */
const stoppable = ({ request }: Job) => request.kind !== "parse" && request.kind !== "lesson";

export class Engine {
  private files: FileSet = new Map();
  private worker?: Worker;
  private ready = false;
  private failure?: string;
  private running?: Job;
  private waiting: Job[] = [];
  private ultimatum?: ReturnType<typeof setTimeout>;
  private restart = () => {};

  /** Downloads the engine and starts it. Requests that are made meanwhile wait. */
  async load(): Promise<void> {
    try {
      const parts = await downloadParts();
      this.restart = () => void this.start(parts).catch((error: unknown) => this.fail(error));
      await this.start(parts);
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  ask(request: Request, listen: (reply: Reply) => void): Promise<void> {
    return new Promise((finish) => {
      this.waiting.push({ request, listen, finish });
      this.advance();
    });
  }

  /** Sets the files that a script can read. */
  offer(files: FileSet) {
    this.files = files;
    this.post({ kind: "files", files });
  }

  /** Drops what waits and interrupts what runs. A solve then reports its best point so far. */
  stop() {
    const dropped = this.waiting.filter(stoppable);
    this.waiting = this.waiting.filter((job) => !stoppable(job));
    for (const job of dropped) {
      job.listen({ kind: "stopped" });
      job.finish();
    }
    if (!this.running || !stoppable(this.running)) return;
    this.post({ kind: "stop" });
    this.ultimatum ??= setTimeout(() => this.replace("interrupted"), patience);
  }

  private start({ script, ...program }: Parts): Promise<void> {
    return new Promise((started, failed) => {
      const crash = () =>
        this.ready ? this.replace("the model is too large, or nested too deeply, for the browser") : failed(new Error("the engine did not start"));
      this.worker = new Worker(script);
      this.worker.onerror = crash;
      const receive = (event: FromWorker) => {
        if (event.kind === "crashed") crash();
        else if (event.kind === "done") this.finish();
        else if (event.kind !== "ready") this.running?.listen(event);
        else {
          this.ready = true;
          started();
          this.advance();
        }
      };
      this.worker.onmessage = ({ data }: MessageEvent<FromWorker[]>) => data.forEach(receive);
      this.offer(this.files);
      this.post({ kind: "start", program });
    });
  }

  private replace(reason: string) {
    if (this.worker) {
      this.worker.onmessage = this.worker.onerror = null;
      this.worker.terminate();
    }
    this.ready = false;
    this.running?.listen({ kind: "fault", text: `${reason}\n${lostSession}` });
    this.finish();
    this.restart();
  }

  private fail(error: unknown) {
    this.failure = `The engine could not be loaded (${String(error)}). Reload the page to try again.`;
    this.advance();
  }

  private finish() {
    clearTimeout(this.ultimatum);
    this.running?.finish();
    this.running = this.ultimatum = undefined;
    this.advance();
  }

  private advance() {
    if (this.failure) {
      for (const job of this.waiting.splice(0)) {
        job.listen({ kind: "fault", text: this.failure });
        job.finish();
      }
    } else if (this.ready && !this.running && (this.running = this.waiting.shift())) {
      this.post(this.running.request);
    }
  }

  private post(message: ToWorker) {
    this.worker?.postMessage(message);
  }
}
