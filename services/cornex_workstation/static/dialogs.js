// What the user is told, and asked.
const confirmation = document.getElementById("confirmation");
const TONES = { done: "good", partly: "warn" };

export function toast(outcome, fill) {
  const note = Object.assign(document.createElement("div"), { className: `banner ${TONES[outcome] ?? "bad"}` }, fill);
  document.getElementById("toasts").append(note);
  note.onclick = () => note.remove();
  setTimeout(() => note.remove(), outcome === "done" && !note.querySelector(".warning") ? 5000 : 15000);
}

// In the form that it is about, if that can be seen. No text clears the form's earlier one.
export function showFailure(source, text) {
  const place = source?.querySelector(".answer");
  if (place) [place.textContent, place.hidden] = [text, !text];
  if (text && !place?.checkVisibility()) toast("refused", { textContent: text });
}

// One question never replaces another that is being read.
export async function isConfirmed(html, context) {
  const closed = () => new Promise((resolve) => confirmation.addEventListener("close", resolve, { once: true }));
  while (confirmation.open) await closed();
  confirmation.innerHTML = html;
  confirmation.querySelector(".context").textContent = context;
  confirmation.returnValue = "";
  confirmation.showModal();
  await closed();
  return confirmation.returnValue === "yes";
}
