// The import page. The file stays chosen after a dry run, so one more click imports it.
import { give } from "./commands.js";
import { showFailure } from "./dialogs.js";
import { call, words } from "./http.js";
import { freeze } from "./unanswered.js";

const form = document.querySelector("form[data-upload]"), outcome = document.getElementById("outcome");
// The content and the options that the outcome on the page is about.
let shown, options;

function importFile(file, flags) {
  outcome.replaceChildren();
  give(form, () => ({ path: form.getAttribute("action"), values: `import=yes&${options}`, file, flags }));
}

async function tryFile(file) {
  const answer = await call(`${form.getAttribute("action")}?${options}`, file);
  if (answer.ok) outcome.innerHTML = answer.text;
  else showFailure(form, answer.text || words.lost);
}

async function submit(event) {
  event.preventDefault();
  const isDryRun = event.submitter.value !== "yes";
  if (form.hasAttribute("data-frozen")) return isDryRun ? showFailure(form, words.earlier) : importFile(shown, {});
  const [file] = form.elements.file.files;
  outcome.replaceChildren();
  if (file.size > form.dataset.mostBytes) return showFailure(form, form.dataset.tooLarge);
  showFailure(form, "");
  options = new URLSearchParams([...new FormData(form)].filter(([name, value]) => name !== "file" && value));
  freeze(form, true);
  // A browser will not read a file that was saved again after it was chosen.
  shown = await file.arrayBuffer().catch(() => null);
  if (shown && isDryRun) await tryFile(shown);
  freeze(form, false);
  if (!shown) form.reset(), showFailure(form, form.dataset.changed);
  else if (!isDryRun) importFile(shown, {});
}

form?.addEventListener("submit", submit);
for (const edit of ["input", "change"]) form?.addEventListener(edit, () => outcome.replaceChildren());
outcome?.addEventListener("click", (event) => {
  if (event.target.matches("[data-unusual]") && event.detail < 2) importFile(shown, { unusual: "yes" });
});
