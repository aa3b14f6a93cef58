// Which language the page speaks. `english.ts` and `japanese.ts` have the words.

import { ENGLISH, type Words } from "./english.js";
import { JAPANESE } from "./japanese.js";
import type { Reason } from "./protocol.js";
import { type Locale, type Wording, wordingOf } from "./reasons.js";

/** Something to say, in whichever language is current when it is shown. */
export type Message = (words: Words) => string;

const LOCALE_KEY = "shogimodan.locale";

export let locale: Locale = chosenLocale() ?? browserLocale();
export let words: Words = locale === "ja" ? JAPANESE : ENGLISH;

function asLocale(tag: string | null): Locale | undefined {
  const language = tag?.split("-")[0];
  return language === "en" || language === "ja" ? language : undefined;
}

function browserLocale(): Locale {
  return navigator.languages.map(asLocale).find(Boolean) ?? "en";
}

function chosenLocale(): Locale | undefined {
  try {
    return asLocale(localStorage.getItem(LOCALE_KEY));
  } catch {
    return undefined;
  }
}

export function switchLocale(): void {
  locale = locale === "en" ? "ja" : "en";
  words = locale === "ja" ? JAPANESE : ENGLISH;
  try {
    localStorage.setItem(LOCALE_KEY, locale);
  } catch {
    // Without storage, the choice lasts until a reload.
  }
}

/** An error or a warning of the library's, in the page's language. */
export function reword(reason: Reason): Wording {
  return wordingOf(reason, locale);
}

/** Fills in each element's `data-text` and `data-label`. */
export function translatePage(): void {
  const word = (key?: string) => words[key as keyof Words] as string;
  document.documentElement.lang = locale;
  for (const element of document.querySelectorAll<HTMLElement>("[data-text]")) {
    element.textContent = word(element.dataset["text"]);
  }
  for (const element of document.querySelectorAll<HTMLElement>(
    "[data-label]",
  )) {
    element.ariaLabel = word(element.dataset["label"]);
    // A button that has only a picture says its name when it is pointed at.
    if (element.matches("button")) element.title = element.ariaLabel;
  }
}
