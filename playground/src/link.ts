// A link carries a model, or a teacher's lesson, in its fragment, which a browser never sends to the host.
import { fromBase64 } from "./dom";

export interface Parcel {
  kind: "model" | "lesson";
  text: string;
  /** The number of the lesson's exercise that the link opens. */
  exercise?: string;
}

/** A link that unpacks to more bytes than this is refused. */
export const mostBytes = 1 << 20;

const form = /^#(model|lesson)=([^&]*)(?:&exercise=(\d+))?/;

export const carriesParcel = (fragment: string) => form.test(fragment);

export async function toFragment({ kind, text, exercise }: Parcel): Promise<string> {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#${kind}=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}${exercise ? `&exercise=${exercise}` : ""}`;
}

/** Rejects a fragment that is damaged or too long. */
export async function fromFragment(fragment: string): Promise<Parcel> {
  const [, kind, base64 = "", exercise] = form.exec(fragment) ?? [];
  const packed = new Blob([fromBase64(base64.replaceAll("-", "+").replaceAll("_", "/"))]).stream();
  const reader = packed.pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    length += next.value.length;
    if (length > mostBytes) throw new Error("too long");
    chunks.push(next.value);
  }
  const text = await new Blob(chunks).text();
  return { kind: kind === "lesson" ? "lesson" : "model", text, exercise };
}
