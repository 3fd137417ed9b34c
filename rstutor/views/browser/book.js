// A page of the book: its players, explorers and exercises each find their data inside them.

import { openExercise } from "./exercise.js";
import { offerLargeType } from "./large_type.js";
import { openPage } from "./main.js";

offerLargeType(document.querySelector("header") ?? document.body);

for (const host of document.querySelectorAll(":is(main, .folded) > :is(.view, .exercise)")) {
  if (!(host instanceof HTMLElement)) continue;
  const data = JSON.parse(host.querySelector("script")?.textContent ?? "");
  (host.matches(".view") ? openPage : openExercise)(host, data);
}
