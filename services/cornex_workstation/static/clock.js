// The exchange's time, and countdowns by it. The browser's own clock only fills the second between two messages.
import { words } from "./http.js";

const face = document.getElementById("clock");
let told = Number(face?.dataset.now), zone = face?.dataset.zone, toldAt = 0, runs = false, now = told;

// A simulated clock may stand still, or jump.
export function setTime(time, timeZone) {
  [runs, told, zone, toldAt] = [time > told && time < told + 3000, time, timeZone, performance.now()];
  tick();
}

function span(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [days, hours] = [Math.floor(seconds / 86400), Math.floor(seconds / 3600) % 24];
  const parts = [...(seconds >= 3600 ? [hours] : []), Math.floor(seconds / 60) % 60, seconds % 60];
  return (days ? `${days} ${words.days} ` : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function tick() {
  if (!zone) return;
  const reckoned = told + (runs ? Math.min(performance.now() - toldAt, 1500) : 0);
  if (!(reckoned < now && reckoned > now - 1500)) now = reckoned; // A late message must not turn the seconds back.
  const locale = document.documentElement.lang === "ru" ? "ru" : "sv"; // Swedish writes 2027-03-01 10:00:00.
  if (face) write(face, new Date(now).toLocaleString(locale, { timeZone: zone }).replace(",", ""));
  for (const each of document.querySelectorAll("[data-until]")) {
    write(each, span(each.dataset.until - now));
    each.classList.toggle("soon", each.dataset.until - now <= 60_000);
  }
}

tick();
setInterval(tick, 250);
