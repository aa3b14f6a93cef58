// A *draft* is a program as the user has written it: its notation, text, input and
// Brainfuck options. This file also packs a draft into a link, and unpacks it.

import { LARGEST_SOURCE } from "./limits.js";
import { notationOf } from "./notations.js";
import type { Job } from "./protocol.js";

export interface Draft {
  /** The extension of one of the notations. */
  extension: string;
  source: string;
  input: string;
  cellBits: string;
  eof: string;
}

export const EMPTY_DRAFT: Draft = {
  extension: "modan",
  source: "",
  input: "",
  cellBits: "8",
  eof: "unchanged",
};

export const LINK_PREFIX = "#program=";

/** Throws unless the text is a draft in JSON. */
export function parseDraft(json: string): Draft {
  const fields = JSON.parse(json) as Record<keyof Draft, unknown>;
  const { extension, source, input, cellBits, eof } = fields;
  const isDraft =
    typeof extension === "string" &&
    notationOf(extension) &&
    typeof source === "string" &&
    typeof input === "string" &&
    isOneOf(["8", "16", "32", "64"], cellBits) &&
    isOneOf(["unchanged", "zero", "minus-one"], eof);
  if (!isDraft) throw new Error("this is no draft");
  return { extension, source, input, cellBits, eof };
}

function isOneOf(choices: string[], value: unknown): value is string {
  return choices.some((choice) => choice === value);
}

export function isSameDraft(a: Draft, b: Draft): boolean {
  const fields = Object.keys(EMPTY_DRAFT) as (keyof Draft)[];
  return fields.every((field) => a[field] === b[field]);
}

/** The fields that every request to the library about a draft has. */
export function requestFor<J extends Job>(job: J, draft: Draft) {
  const { extension, source, input, cellBits, eof } = draft;
  return {
    job,
    name: `program.${extension}`,
    options: { encoding: "utf-8", cellBits, eof },
    source: new TextEncoder().encode(source),
    input: new TextEncoder().encode(input),
  };
}

/**
 * A link's fragment, from its `#` on, which a browser never sends to a server. It holds
 * the draft's JSON, compressed in zlib's format and written in URL-safe Base64. zlib's
 * checksum reveals a damaged link. Returns `undefined` if the draft is too large to be
 * opened again.
 */
export async function toFragment(draft: Draft): Promise<string | undefined> {
  const json = new Blob([JSON.stringify(draft)]);
  if (json.size > LARGEST_SOURCE) return undefined;
  const packed = json.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const characters = Array.from(bytes, (byte) => String.fromCharCode(byte));
  const base64 = btoa(characters.join("")).replaceAll("=", "");
  return LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_");
}

/** Throws if the link is damaged, or unpacks to more than the limit. */
export async function fromFragment(fragment: string): Promise<Draft> {
  const urlSafe = fragment.slice(LINK_PREFIX.length);
  const characters = atob(urlSafe.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = Uint8Array.from(characters, (byte) => byte.charCodeAt(0));
  const json = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(atMost(LARGEST_SOURCE));
  return parseDraft(await new Response(json).text());
}

function atMost(limit: number): TransformStream<Uint8Array, Uint8Array> {
  let total = 0;
  return new TransformStream({
    transform(chunk, controller) {
      total += chunk.length;
      if (total > limit) throw new Error("the link is too large");
      controller.enqueue(chunk);
    },
  });
}
