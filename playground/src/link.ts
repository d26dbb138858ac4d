// A link carries a model in its fragment, which a browser never sends to the host.

const prefix = "#model=";
/** A link that unpacks to more bytes than this is refused. */
const mostBytes = 1 << 20;

export const isLink = (fragment: string) => fragment.startsWith(prefix);

export async function toFragment(text: string): Promise<string> {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return prefix + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Rejects a fragment that is damaged or too long. */
export async function fromFragment(fragment: string): Promise<string> {
  const binary = atob(fragment.slice(prefix.length).replaceAll("-", "+").replaceAll("_", "/"));
  let length = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      if ((length += chunk.length) > mostBytes) throw new Error("too long");
      next.enqueue(chunk);
    },
  });
  const packed = new Blob([Uint8Array.from(binary, (letter) => letter.charCodeAt(0))]).stream();
  return new Response(packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text();
}
