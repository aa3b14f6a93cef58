// A static file server for this machine alone: `node serve.js FOLDER PORT`.

import { readFile } from "node:fs/promises";
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

export interface Site {
  url: string;
  server: Server;
}

/** Serves `folder` under `prefix`. Port 0 means any free port. */
export async function serve(
  folder: string,
  port: number,
  prefix = "/",
): Promise<Site> {
  async function answer(
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    try {
      // Parsing takes any `..` out of the path.
      const path = new URL(request.url ?? "", "http://localhost").pathname;
      if (!path.startsWith(prefix)) throw new Error("outside the site");
      const name = path.slice(prefix.length) || "index.html";
      const body = await readFile(join(folder, name));
      const type = TYPES[extname(name)] ?? "text/plain";
      response.writeHead(200, { "Content-Type": type }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  }

  const server = createServer(
    (request, response) => void answer(request, response),
  );
  await new Promise<void>((resolve, reject) => {
    server.on("error", reject).listen(port, "127.0.0.1", resolve);
  });
  const address = server.address() as AddressInfo;
  return { url: `http://127.0.0.1:${address.port}${prefix}`, server };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder = ".", port = "0"] = process.argv.slice(2);
  // If that port is taken, any other will do.
  const site = await serve(folder, Number(port)).catch(() => serve(folder, 0));
  console.log(`The playground is at ${site.url} (Ctrl+C stops it)`);
}
