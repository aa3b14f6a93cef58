// Calls the library's WebAssembly module. The call blocks until the job is done,
// so the page makes it in a worker.

import type { Job, Update, Reply, Request } from "./protocol.js";

/** The numbers that `wasm/src/boundary.rs` sends its bytes under. */
enum Channel {
  Reply,
  Output,
  Log,
  Progress,
}

interface Exports {
  memory: WebAssembly.Memory;
  serve(header: number, source: number, input: number): void;
}

function parse(json: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(json));
}

/**
 * Does one job. Each job gets a new instance of the module, so nothing is left over from
 * the last.
 */
export function perform<J extends Job>(
  module: WebAssembly.Module,
  request: Request<J>,
  notify: (update: Update) => void,
): Reply<J> {
  const { source, input, ...rest } = request;
  const header = new TextEncoder().encode(JSON.stringify(rest));
  const fields = [header, source, input];
  let reply: Reply<J> | undefined;

  // An address is unsigned, but JavaScript receives it as signed.
  const view = (address: number, length: number) =>
    new Uint8Array(exports.memory.buffer, address >>> 0, length);

  function receive(field: number, address: number, length: number): void {
    view(address, length).set(fields[field]!);
  }

  function send(channel: Channel, address: number, length: number): void {
    const bytes = view(address, length).slice();
    switch (channel) {
      case Channel.Reply:
        reply = parse(bytes) as Reply<J>;
        break;
      case Channel.Output:
        return notify({ kind: "output", bytes });
      case Channel.Log:
        return notify({ kind: "log", bytes });
      case Channel.Progress:
        return notify(parse(bytes) as Update);
    }
  }

  const instance = new WebAssembly.Instance(module, {
    page: { receive, send, now: () => performance.now() },
  });
  const exports = instance.exports as unknown as Exports;
  exports.serve(header.length, source.length, input.length);
  if (!reply) throw new Error("the library sent no reply");
  return reply;
}
