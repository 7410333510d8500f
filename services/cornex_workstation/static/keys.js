// An element with data-key answers to that key. Keys are read by place, so the Russian layout works too.
const TEXT_INPUTS = "input:not([type=radio], [type=checkbox], [type=file]), select";

document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") return event.preventDefault(); // A held key must not confirm its own order.
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat || document.querySelector("dialog[open]")) return;
  if (event.target.matches(TEXT_INPUTS)) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const key = event.key === "?" ? "h" : event.code.match(/^(?:Key|Digit)(.)$/)?.[1].toLowerCase();
  const target = key && document.querySelector(`[data-key="${key}"]`);
  if (!target) return;
  event.preventDefault();
  if (!target.matches(TEXT_INPUTS)) target.click();
  const input = target.matches("[type=radio]") ? target.form.elements.price : target;
  if (input.matches(TEXT_INPUTS)) input.focus(), input.select();
});
