// Shows the bytes that a program has printed, as text.

import { html } from "./dom.js";

/** Only the last this many bytes are shown, since laying out text is slow. */
export const SHOWN_BYTES = 30_000;

/**
 * Output with a line longer than this is wrapped. Shorter lines may be the rows of a
 * picture.
 */
const WIDEST_PICTURE = 200;

/**
 * Output with this many lines counts as a picture, and its font is shrunk until it fits.
 */
const PICTURE_ROWS = { least: 8, most: 60 };
const NARROWEST_PICTURE = 30;

/** Until the run `hasEnded`, a character whose bytes are not all there is held back. */
export function drawTranscript(
  element: HTMLElement,
  bytes: Uint8Array,
  hasEnded: boolean,
): void {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const text = decoder.decode(lastOf(bytes), { stream: !hasEnded });
  if (element.textContent === text) return;
  const { scrollHeight, scrollTop, clientHeight, classList, style } = element;
  const wasAtEnd = scrollHeight - scrollTop - clientHeight < 8;

  const rows = text.trimEnd().split("\n");
  const columns = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const wraps = columns > WIDEST_PICTURE;
  const isPicture =
    rows.length >= PICTURE_ROWS.least &&
    rows.length <= PICTURE_ROWS.most &&
    columns >= NARROWEST_PICTURE &&
    !wraps;
  const grows = isPicture && !classList.contains("picture");
  classList.toggle("picture", isPicture);
  if (grows) element.scrollIntoView({ block: "nearest" });
  style.setProperty("--rows", String(rows.length));
  style.setProperty("--columns", String(columns));
  const block = html("div", wraps ? "wrapped" : "", text);
  element.replaceChildren(...(text ? [block] : []));
  if (wasAtEnd) element.scrollTop = element.scrollHeight;
}

/** The bytes that are shown, from the start of a character on. */
function lastOf(bytes: Uint8Array): Uint8Array {
  if (bytes.length <= SHOWN_BYTES) return bytes;
  const last = bytes.subarray(-SHOWN_BYTES);
  const start = last.findIndex((byte) => (byte & 0xc0) !== 0x80);
  return last.subarray(Math.max(start, 0));
}
