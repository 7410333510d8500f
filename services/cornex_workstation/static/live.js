// The page's socket. The server speaks every second, so silence is a lost connection too.
import { setTime, tick } from "./clock.js";
import { call, words } from "./http.js";

const SILENCE_MILLISECONDS = 3000;
const main = document.getElementById("main"), banner = document.getElementById("trouble");
let socket, silence, retry, failures = 0, isRenewing = false, latest;

function showTrouble(text) {
  banner.textContent = text;
  banner.hidden = !text;
  document.body.dataset.state = text ? "stale" : "live";
}

// What a person may be typing into is marked data-keep, and is left as it is. An input with data-follows in it takes
// the page's new value until the person touches it. What has given a command is frozen until the answer.
function beforeNodeMorphed(old, fresh) {
  if (old.hasAttribute?.("data-frozen")) return false;
  if (!old.hasAttribute?.("data-keep")) return true;
  if (old.dataset.points) old.dataset.points = fresh.dataset.points;
  for (const input of old.querySelectorAll("[data-follows]:not([readonly])")) {
    const value = fresh.querySelector(`[name="${input.name}"]`)?.getAttribute("value");
    if (value && input.value === input.defaultValue && input !== document.activeElement) input.value = input.defaultValue = value;
  }
  return false;
}

function merge() {
  Idiomorph.morph(main, latest, { morphStyle: "innerHTML", callbacks: { beforeNodeMorphed } });
  tick();
  document.dispatchEvent(new Event("refreshed"));
}

function show(html) {
  if (main.querySelector(".narrow")) return location.reload(); // It was the page that tells of an outage.
  latest = html;
  showTrouble("");
  merge();
}

// The socket has the cookie that it was opened with, so a new token needs a new socket.
async function renew() {
  if (isRenewing) return;
  isRenewing = true;
  if ((await call("/renew", "", 10)).ok) connect();
  isRenewing = false;
}

function receive({ data }) {
  const message = JSON.parse(data);
  expectNews();
  if (message.html && message.login !== words.login) return location.reload(); // Another tab has signed in.
  if (message.now) setTime(message.now, message.zone);
  if (message.html) (failures = 0), show(message.html);
  if (message.trouble) showTrouble(message.trouble);
  if (message.renew) renew();
  if (message.signed_out) location.reload(); // The server then clears the cookie, and asks to sign in.
}

function expectNews() {
  clearTimeout(silence);
  silence = setTimeout(lost, SILENCE_MILLISECONDS);
}

function drop() {
  clearTimeout(silence);
  clearTimeout(retry);
  if (socket) socket.onmessage = socket.onclose = null;
  socket?.close();
}

function lost() {
  drop();
  if (banner.hidden) showTrouble(words.lost);
  retry = setTimeout(connect, Math.min(250 * 2 ** failures++, 3000) * (0.5 + Math.random() / 2));
}

function connect() {
  drop();
  socket = new WebSocket(location.origin.replace("http", "ws") + location.pathname + location.search);
  socket.onmessage = receive;
  socket.onclose = lost;
  silence = setTimeout(lost, SILENCE_MILLISECONDS * 3);
}

// What was frozen catches up at once, since the server sends nothing until the page changes again.
export function refresh() {
  if (latest) merge();
  if (socket?.readyState === WebSocket.OPEN) socket.send("");
}

if ("live" in words) {
  addEventListener("offline", lost);
  addEventListener("online", connect);
  addEventListener("pagehide", drop);
  addEventListener("pageshow", (event) => event.persisted && connect());
  connect();
}
