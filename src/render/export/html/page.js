// @ts-check
const root = document.documentElement;
const slides = [...document.querySelectorAll("section")];
const [stage] = document.getElementsByTagName("main");
const [bar] = document.getElementsByTagName("progress");
const [counter] = document.getElementsByTagName("output");
let current = 1;

/**
 * Shows a slide, in smaller type if that makes it fit.
 * @param {number} number counted from 1
 * @returns {void}
 */
function show(number) {
  current = Math.min(Math.max(number, 1), slides.length);
  slides.forEach((slide, place) => slide.classList.toggle("shown", place + 1 === current));
  for (let size = 100; size >= (innerWidth > 700 ? 70 : 100); size -= 5) {
    stage.style.fontSize = `${size}%`;
    if (stage.scrollHeight <= stage.clientHeight) break;
  }
  stage.scrollTop = 0;
  [bar.max, bar.value, counter.value] = [slides.length, current, `${current} / ${slides.length}`];
  history.replaceState(null, "", `#${current}`);
}

/**
 * Writes out the side conditions of this slide, or hides them if they all are.
 * @returns {void}
 */
function toggleConditions() {
  const conditions = [...slides[current - 1].querySelectorAll("details")];
  const open = conditions.some((condition) => !condition.open);
  conditions.forEach((condition) => (condition.open = open));
  show(current);
}

/**
 * Does what a key or its button stands for.
 * @param {string} key as in `KeyboardEvent.key`
 * @returns {boolean} whether the key has a meaning
 */
function press(key) {
  if (["ArrowRight", "PageDown", " "].includes(key)) show(current + 1);
  else if (["ArrowLeft", "PageUp", "Backspace"].includes(key)) show(current - 1);
  else if (key === "Home" || key === "End") show(key === "Home" ? 1 : slides.length);
  else if (key === "ArrowDown" || key === "ArrowUp") stage.scrollBy(0, key === "ArrowUp" ? -80 : 80);
  else if (key.toLowerCase() === "t") root.classList.toggle("dark");
  else if (key.toLowerCase() === "s") toggleConditions();
  else return false;
  return true;
}

/** @returns {void} */
const follow = () => show(parseInt(location.hash.slice(1), 10) || 1);

addEventListener("keydown", (event) => {
  if (!event.altKey && !event.ctrlKey && !event.metaKey && press(event.key)) event.preventDefault();
});
addEventListener("hashchange", follow);
addEventListener("resize", () => show(current));
document.querySelectorAll("button").forEach((button) => button.addEventListener("click", () => press(button.value)));
root.classList.add("stepping");
root.classList.toggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
follow();
