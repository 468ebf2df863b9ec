// @ts-check
const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));

document.addEventListener("click", (event) => {
  const target = /** @type {Element} */ (event.target);
  if (target.closest("a") || String(getSelection())) return;
  const node = target.closest(".bar, .text")?.parentElement;
  const bar = node?.querySelector(":scope > button.bar");
  if (node && bar) bar.setAttribute("aria-expanded", String(!node.classList.toggle("folded")));
});

/** Shows what the link under the pointer leads to. @param {Event} event */
function preview(event) {
  const link = /** @type {Element} */ (event.target).closest(".to-rule, .to-term");
  const meaning = link && document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
  tip.hidden = !meaning;
  if (!link || !meaning) return;
  tip.innerHTML = meaning.tagName === "TR" ? `<table>${meaning.innerHTML}</table>` : meaning.innerHTML;
  const box = link.getBoundingClientRect();
  const below = box.bottom + 8;
  tip.style.left = "0";
  tip.style.left = `${Math.max(0, Math.min(box.left, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below + tip.offsetHeight < innerHeight ? below : box.top - tip.offsetHeight - 8}px`;
}
document.addEventListener("mouseover", preview);
document.addEventListener("focusin", preview);
