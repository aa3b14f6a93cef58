// Finds and makes elements. Strings always become text, and never markup.

export type Child = Node | string;

export function byId<T extends Element = HTMLElement>(id: string): T {
  const found = document.querySelector<T>(`#${id}`);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: Child[]
): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * Enables a button, or greys it out. Unlike `disabled`, this lets the button keep the
 * focus, so someone at the keyboard does not lose their place.
 */
export function setAvailable(button: HTMLElement, isAvailable: boolean): void {
  button.ariaDisabled = String(!isAvailable);
}

export function onPress(id: string, action: () => void): void {
  const button = byId(id);
  button.addEventListener("click", () => {
    if (button.ariaDisabled !== "true") action();
  });
}

/** Text that has not changed is left alone, or a screen reader would repeat it. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Replaces an element's children, unless `content` and the page's language are the same
 * as at the last call. `content` must hold all the data that the children are made from.
 * Needless replacing would lose the focus, or a click that is under way.
 */
export function fill(
  element: Element,
  content: unknown,
  children: () => Child[],
): void {
  const key = JSON.stringify([content, document.documentElement.lang]);
  if (filled.get(element) === key) return;
  filled.set(element, key);
  element.replaceChildren(...children());
}

const filled = new WeakMap<Element, string>();

export function button(
  className: string,
  action: () => void,
  ...children: Child[]
): HTMLButtonElement {
  const element = html("button", className, ...children);
  element.addEventListener("click", action);
  return element;
}

/**
 * How many milliseconds a download's URL stays valid. Safari fetches it only after the
 * click has returned, and may ask the user first.
 */
const DOWNLOAD_LIFETIME = 5 * 60_000;

export function download(name: string, chunks: (Uint8Array | string)[]): void {
  const link = html("a", "");
  const type = "application/octet-stream";
  link.href = URL.createObjectURL(new Blob(chunks as BlobPart[], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME);
}

/**
 * Copies to the clipboard, and says whether that worked. A browser may lack a clipboard,
 * or refuse.
 */
export async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}
