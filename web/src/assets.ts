// The files that the page needs besides itself.
//
// The page comes in two forms. The *site* fetches these files from its server.
// The *single file*, which `tools/pack.ts` makes, has them inside itself.

const WORKER = document.querySelector("script[data-worker]")?.textContent;

export const IS_SINGLE_FILE = WORKER !== undefined;

/**
 * The page as it was loaded, before any script changed it. The single file saves itself
 * from this.
 */
const PRISTINE = `<!doctype html>\n${document.documentElement.outerHTML}`;

const workerUrl =
  WORKER &&
  URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));

export function newWorker(): Worker {
  return new Worker(workerUrl ?? "js/worker.js");
}

/** Fetches a file, or unpacks it from the single file. `name` is its path in the site. */
export async function asset(name: string): Promise<Response> {
  const packed = document.querySelector(`script[data-asset="${name}"]`);
  if (packed) return unpack(packed.textContent);
  const response = await fetch(name);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response;
}

function unpack(base64: string): Response {
  const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
  const stream = new Blob([bytes]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("gzip")));
}

/** The program that the page was saved with, as the fragment of a link. */
export function enclosedFragment(): string {
  const selector = 'meta[name="program"]';
  return document.querySelector<HTMLMetaElement>(selector)?.content ?? "";
}

/**
 * The single file, with this program enclosed. A fragment is Base64, so it needs no
 * escaping in HTML.
 */
export async function singleFileWith(fragment: string): Promise<string> {
  const page = IS_SINGLE_FILE
    ? PRISTINE
    : await (await asset("shogimodan.html")).text();
  return page.replace(/(<meta name="program" content=")[^"]*/, `$1${fragment}`);
}
