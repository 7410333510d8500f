// A note in a form that follows what is typed: an order's effect on the limit, or a proposal's deadline.
import { tick } from "./clock.js";
import { call } from "./http.js";

const asking = new WeakSet();

const query = (form) => String(new URLSearchParams(new FormData(form)));

async function update(form) {
  if (asking.has(form) || form.hasAttribute("data-frozen") || !form.checkVisibility()) return;
  asking.add(form);
  const asked = query(form), place = form.querySelector(".preview");
  const answer = await call(`${form.dataset.preview}?${asked}`, undefined, 10);
  asking.delete(form);
  if (asked !== query(form)) return update(form);
  place[answer.ok ? "innerHTML" : "textContent"] = answer.text;
  tick();
}

const updateAll = () => document.querySelectorAll("form[data-preview]").forEach(update);

document.addEventListener("input", updateAll);
document.addEventListener("refreshed", updateAll);

// A price in the depth fills the ticket, on the side that would trade with it.
document.addEventListener("click", (event) => {
  const level = event.target.closest("[data-price]"), ticket = document.querySelector("#ticket form");
  if (!level || !ticket || ticket.hasAttribute("data-frozen")) return;
  ticket.elements.price.value = level.dataset.price;
  ticket.elements.side.value = level.dataset.side;
  ticket.elements.quantity.select();
  updateAll();
});
