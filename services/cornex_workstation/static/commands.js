// Forms and buttons that give commands.
import { isConfirmed, showFailure, toast } from "./dialogs.js";
import { call, words } from "./http.js";
import { attempt, forget, freeze, isFlying, unanswered } from "./unanswered.js";

const BOUNCE_MILLISECONDS = 700;
const formDialog = document.getElementById("form");
let lastDone = { key: "", at: 0 };

const keyOf = (command) => `${command.path}?${command.values}`;
const textOf = (node) => node.textContent.replace(/\s+/g, " ").trim();
// Cancelling and halting must never have to wait for another command's answer.
const mustWait = (source) => !source.hasAttribute("data-urgent") && unanswered().some((each) => !each.isUrgent);

function describeInput(label) {
  const input = label.control, name = [...label.childNodes].filter((each) => each !== input).map(textOf).join("");
  if (input.matches("[type=radio], [type=checkbox]")) return input.checked && name;
  const value = input.selectedOptions?.[0]?.text ?? input.files?.[0].name ?? input.value;
  return value && input.type !== "password" && `${name.replace(" *", "")}: ${value}`;
}

// In the user's own words, for a page on which the form is no longer to be seen.
function describe(source, context) {
  const parts = source.matches("form")
    ? [textOf(source.closest("section, dialog").querySelector("h2")), ...[...source.querySelectorAll("label")].map(describeInput)]
    : [textOf(source), ...[...(source.closest("tr")?.querySelectorAll("td:not(.commands)") ?? [])].map(textOf)];
  return [document.getElementById("clock")?.textContent, context, ...parts].filter(Boolean).join(" · ");
}

// The exchange keeps a refusal under its id, so an unusual value is sent again under another. Every tab that has the
// command arrives at the same one.
async function converse(command) {
  const answer = await attempt(command);
  if (!["ask", "unusual"].includes(answer.outcome)) return [command, answer];
  if (!(await isConfirmed(answer.text, command.context))) return [command, null];
  const [id, flag] = answer.outcome === "ask" ? [command.id, "confirmed"] : [`${command.id}-unusual`, "unusual"];
  return converse({ ...command, id, flags: { ...command.flags, [flag]: "yes" }, sentAt: Date.now() });
}

function tell(command, answer) {
  const { source } = command;
  if (command.isLost) return source?.matches("form") && source.checkVisibility() && showFailure(source, `${words.unknown} ${answer.text}`);
  if (!answer.ok) return showFailure(source, answer.text);
  if (answer.outcome === "elsewhere") return location.assign(answer.text);
  if (command.file) return (document.getElementById("outcome").innerHTML = answer.text);
  if (formDialog.contains(source ?? null)) formDialog.close();
  else if (source?.matches("form") && !command.flags.confirmed) lastDone = { key: keyOf(command), at: performance.now() };
  toast(answer.outcome, { innerHTML: answer.text });
}

async function send(first) {
  freeze(first.source, true);
  showFailure(first.source, "");
  const [command, answer] = await converse(first);
  freeze(command.source, command.isLost);
  if (answer) tell(command, answer);
}

// One that was found in the browser's storage has been sent before, whatever became of it.
function sendAgain(command) {
  if (!isFlying(command)) send(Object.assign(command, { isLost: true }));
}

// `read` gives the command's path and values, and any file.
export function give(source, read) {
  const earlier = unanswered().find((each) => each.source === source);
  if (earlier) return sendAgain(earlier);
  if (source.hasAttribute("data-frozen")) return;
  const given = read(), same = !given.file && unanswered().find((each) => keyOf(each) === keyOf(given));
  if (same) return sendAgain(same.source?.isConnected ? same : Object.assign(same, { source }));
  // A second press of Enter may come after the first one's answer.
  if (keyOf(given) === lastDone.key && performance.now() < lastDone.at + BOUNCE_MILLISECONDS) return;
  if (mustWait(source)) return showFailure(source, words.earlier);
  const context = source.dataset.context || textOf(document.querySelector("h1"));
  const about = describe(source, context), isUrgent = source.hasAttribute("data-urgent");
  const language = document.documentElement.lang;
  send({ id: crypto.randomUUID(), flags: {}, sentAt: Date.now(), source, context, about, isUrgent, language, ...given });
}

async function giveUp(command) {
  if (isFlying(command) || !(await isConfirmed(document.getElementById("giving-up").innerHTML, command.about))) return;
  forget(command);
  freeze(command.source, false);
  showFailure(command.source, "");
}

async function openForm(button) {
  if (mustWait(button)) return showFailure(null, words.earlier);
  const { dialog, context } = button.dataset, answer = await call(dialog);
  if (!answer.ok) return showFailure(null, answer.text || words.lost);
  if (formDialog.open) return; // Two were asked for, and the first may have been typed into by now.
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
  give(form, () => ({ path: form.getAttribute("action"), values: String(new URLSearchParams(new FormData(form))) }));
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button) return;
  if (event.detail > 1) return event.preventDefault(); // A double click is one command.
  if (button.matches("[data-dialog]")) openForm(button);
  if (button.matches("[data-close]")) formDialog.close();
  if (button.matches("[data-command]")) {
    const url = new URL(button.dataset.command, location);
    give(button, () => ({ path: url.pathname, values: String(url.searchParams) }));
  }
  const lost = button.closest("#unanswered [data-id]"), command = lost && unanswered().find((each) => each.id === lost.dataset.id);
  if (command) (button.matches("[data-again]") ? sendAgain : giveUp)(command);
});
