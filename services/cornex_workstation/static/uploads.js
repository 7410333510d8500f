// The import page. The file stays chosen after a dry run, so one more click imports it.
import { call, showAnswer, words } from "./http.js";

document.addEventListener("submit", async (event) => {
  const form = event.target, outcome = document.getElementById("outcome");
  if (!form.matches("[data-upload]")) return;
  event.preventDefault();
  const [file] = form.elements.file.files;
  outcome.replaceChildren();
  if (file.size > form.dataset.mostBytes) return showAnswer(form, form.dataset.tooLarge);
  showAnswer(form, "");
  // A browser will not read a file that was saved again after it was chosen.
  const content = await file.arrayBuffer().catch(() => null);
  if (!content) return form.reset(), showAnswer(form, form.dataset.changed);
  form.ariaBusy = form.inert = true;
  const answer = await call(`${form.getAttribute("action")}?import=${event.submitter.value}`, content);
  form.ariaBusy = form.inert = false;
  event.submitter.focus();
  if (answer.ok) outcome.innerHTML = answer.text;
  else showAnswer(form, answer.text || words.unknown);
});
