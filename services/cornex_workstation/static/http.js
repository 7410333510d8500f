export const words = document.body.dataset;

function toSignIn() {
  location.assign(`/sign-in?${new URLSearchParams({ next: location.pathname + location.search })}`);
}

// Status 0 means that no answer came. A success is HTML that the server has escaped; a failure is plain text.
// Only the workstation gives an `outcome`, and only when it knows what became of a command.
export async function call(url, body, seconds = 70) {
  const headers = { "X-CSRF-Token": document.querySelector("meta[name=csrf]").content };
  try {
    const signal = AbortSignal.timeout(seconds * 1000);
    const response = await fetch(url, { method: body === undefined ? "GET" : "POST", headers, body, signal });
    if (response.status === 401) toSignIn();
    const text = await response.text();
    const outcome = response.headers.get("Cornex-Outcome");
    const isProxys = !response.ok && !outcome && !response.headers.get("Content-Type")?.startsWith("text/plain");
    return { ok: response.ok, status: response.status, outcome, text: isProxys ? response.statusText : text };
  } catch {
    return { ok: false, status: 0, text: "" };
  }
}
