// Requests to the service, with the token if this browser has one.
import { prefer, preference } from "./store.js";

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** The service was not reached, or did not finish its answer. The link's banner reports that. */
export class Silence extends Error {}

export const TOKEN_PATTERN = "[!-~]+";

/** Takes a token from the link that the service printed, and removes it from the address bar. */
export function adoptToken() {
  const token = location.hash.match(/^#token=([!-~]+)$/)?.[1];
  if (token) {
    prefer("token", token);
    history.replaceState(null, "", location.pathname);
  }
  return Boolean(token);
}

export const authorization = () => (preference("token") ? { Authorization: `Bearer ${preference("token")}` } : {});

export function query(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return given.length ? `?${new URLSearchParams(given)}` : "";
}

export async function request(path, { headers, ...options } = {}) {
  const response = await fetch(path, { ...options, headers: { ...authorization(), ...headers } });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(response.status, answer.detail ?? `the service failed (${response.status}); its log has the cause`);
}

async function read(form, path, parameters = {}, signal = AbortSignal.timeout(90_000)) {
  try {
    return await (await request(path + query(parameters), { signal }))[form]();
  } catch (error) {
    throw error instanceof Refusal ? error : new Silence(error.message);
  }
}

export const get = (...what) => read("json", ...what);
export const getText = (...what) => read("text", ...what);

export async function post(path, fields) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields) };
  return (await request(path, options)).json();
}

/** A plain link could not carry the token. */
export async function download(path, parameters, name) {
  const address = URL.createObjectURL(await (await request(path + query(parameters))).blob());
  Object.assign(document.createElement("a"), { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** An error as a sentence for the person at the page. */
export function explain(error) {
  if (!(error instanceof Refusal)) return "The service did not answer.";
  return error.message[0].toUpperCase() + error.message.slice(1);
}
