// A command is unanswered from its sending until the exchange accepts or refuses it. All that time it is kept whole,
// with its request id, and the form or button that it came from is frozen. So it can only be sent again as it was.
//
// A command has its `id`, `path`, `values`, `language`, `context` and a line `about` it; `flags` for what the user has
// confirmed; and `isUrgent` if it only takes risk away. The rest stays in its page: its `source`, and any `file`.
import { call, words } from "./http.js";
import { refresh } from "./live.js";

const PREFIX = `unanswered ${words.login} `, PATIENCE_MILLISECONDS = 2000, MILLISECONDS_BETWEEN_LOOKS = 500;
const bar = document.getElementById("unanswered");
const own = new Map(), flying = new Set();

// The browser's storage outlasts a reload, a closed tab and a new sign-in, and the login's other tabs see it.
export function unanswered() {
  const stored = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  const others = stored.map((key) => JSON.parse(localStorage.getItem(key))).filter((each) => each && !own.has(each.id));
  return [...own.values(), ...others].sort((one, other) => one.sentAt - other.sentAt);
}

export const isFlying = (command) => flying.has(command.id);

function remember(command) {
  const { source, file, ...rest } = command;
  if (!file && !source?.querySelector("[type=password]")) localStorage.setItem(PREFIX + command.id, JSON.stringify(rest));
  own.set(command.id, command);
}

export function forget(command) {
  own.delete(command.id);
  localStorage.removeItem(PREFIX + command.id);
}

// A text input stays enabled, so that it keeps the focus.
export function freeze(source, isFrozen) {
  if (!source) return refresh();
  if (isFrozen && !source.hasAttribute("data-frozen")) source.focused = document.activeElement;
  source.toggleAttribute("data-frozen", isFrozen);
  for (const input of source.querySelectorAll("input:not([type=hidden], [tabindex='-1']), select")) {
    input[input.matches("select, [type=radio], [type=checkbox], [type=file]") ? "disabled" : "readOnly"] = isFrozen;
  }
  if (isFrozen) return;
  if (document.activeElement === document.body && source.contains(source.focused)) source.focused.focus();
  refresh();
}

// The workstation's own refusal of a first try is an answer, since nothing was passed on. Its refusal of a later try
// says nothing of the first.
function isAnswer({ outcome, status }, command) {
  return Boolean(outcome) || (!command.isLost && status >= 400 && status < 500 && ![408, 429].includes(status));
}

// One try. Afterwards the command is either forgotten, or `isLost`.
export async function attempt(command) {
  const values = new URLSearchParams(command.values);
  for (const [name, value] of Object.entries({ ...command.flags, request_id: command.id, typed_in: command.language })) {
    values.set(name, value);
  }
  remember(command);
  flying.add(command.id);
  draw();
  const answer = await (command.file ? call(`${command.path}?${values}`, command.file) : call(command.path, values));
  flying.delete(command.id);
  command.isLost = !isAnswer(answer, command);
  command.isLost ? remember(command) : forget(command);
  draw();
  return answer;
}

function noteOf(command) {
  const note = document.getElementById("unanswered-command").content.firstElementChild.cloneNode(true);
  note.dataset.id = command.id;
  note.querySelector(".about").textContent = command.about;
  bar.append(note);
  return note;
}

// Another tab's command may still be on its way, so it is given a moment.
function draw() {
  const isLate = (command) => !isFlying(command) && Date.now() > command.sentAt + PATIENCE_MILLISECONDS;
  const shown = new Map(unanswered().filter((each) => each.isLost || isLate(each)).map((each) => [each.id, each]));
  for (const note of [...bar.children]) if (!shown.has(note.dataset.id)) note.remove();
  for (const [id, command] of shown) {
    const note = [...bar.children].find((each) => each.dataset.id === id) ?? noteOf(command);
    note.ariaBusy = isFlying(command);
  }
}

draw();
setInterval(draw, MILLISECONDS_BETWEEN_LOOKS);
