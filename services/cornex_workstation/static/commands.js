// Forms and buttons that give commands.
import { call, showAnswer, words } from "./http.js";
import { refresh } from "./live.js";

const GO_ELSEWHERE = 201, NEEDS_CONFIRMATION = 202, BOUNCE_MILLISECONDS = 700;
const formDialog = document.getElementById("form"), confirmation = document.getElementById("confirmation");
// A command that got no answer keeps its id, so that sending it again cannot make it count twice.
const unanswered = new Map();
let isBusy = false, lastDone = { key: "", at: 0 };

function toast(style, fill) {
  const note = Object.assign(document.createElement("div"), { className: `banner ${style}` }, fill);
  document.getElementById("toasts").append(note);
  note.onclick = () => note.remove();
  setTimeout(() => note.remove(), style === "good" && !note.querySelector(".warning") ? 5000 : 15000);
}

function confirmed(html, context) {
  confirmation.innerHTML = html;
  confirmation.querySelector(".context").textContent = context || document.querySelector("h1")?.textContent;
  confirmation.returnValue = "";
  confirmation.showModal();
  return new Promise((resolve) => (confirmation.onclose = () => resolve(confirmation.returnValue === "yes")));
}

async function send(path, values, context, form) {
  const key = `${path}?${values}`;
  // A second press of Enter may come after the first one's answer.
  if (isBusy || (form && key === lastDone.key && performance.now() < lastDone.at + BOUNCE_MILLISECONDS)) return;
  isBusy = true;
  try {
    values.set("request_id", unanswered.get(key) ?? crypto.randomUUID());
    if (form) showAnswer(form, "");
    let answer = await call(path, values);
    if (answer.status === NEEDS_CONFIRMATION) {
      if (!(await confirmed(answer.text, context))) return;
      values.set("confirmed", "yes");
      answer = await call(path, values);
    }
    if (answer.status === GO_ELSEWHERE) return location.assign(answer.text);
    if (answer.ok && !values.has("confirmed") && !formDialog.open) lastDone = { key, at: performance.now() };
    const isUnknown = answer.status === 0 || answer.status >= 500;
    if (isUnknown) unanswered.set(key, values.get("request_id"));
    else unanswered.delete(key);
    const text = isUnknown ? `${words.unknown} ${answer.text}` : answer.text;
    if (answer.ok) formDialog.close(), toast("good", { innerHTML: text });
    else if (form?.checkVisibility()) showAnswer(form, text);
    else toast("bad", { textContent: text });
    refresh();
  } finally {
    isBusy = false;
  }
}

async function openForm(url, context) {
  const answer = await call(url);
  if (!answer.ok) return toast("bad", { textContent: answer.text || words.lost });
  formDialog.innerHTML = answer.text;
  formDialog.querySelector("form").dataset.context = context ?? "";
  formDialog.showModal();
  formDialog.querySelector("input:not([readonly]), select, .primary").focus();
  document.dispatchEvent(new Event("refreshed"));
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-send]")) return;
  event.preventDefault();
  send(form.getAttribute("action"), new URLSearchParams(new FormData(form)), form.dataset.context, form);
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button && event.detail > 1) return event.preventDefault(); // A double click is one command.
  const { dialog, command, close, context } = button?.dataset ?? {};
  if (dialog) openForm(dialog, context);
  if (close !== undefined) formDialog.close();
  if (command) {
    const url = new URL(command, location);
    send(url.pathname, url.searchParams, context);
  }
});
