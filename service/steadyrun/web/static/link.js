// Keeps the store fed from the service's stream, and notices when that falls silent.
import { get, query, request } from "./api.js";
import { store, system } from "./store.js";

const SILENCE_MS = 2400; // the service sends at least once a second
const SECOND_LOOK_MS = 100; // lets an update through that only waited behind this page's own work
const GIVE_UP_MS = 8000;
const RETRY_MS = 1000;

let attempt = null;
let timers = [];
let onChange = () => {};

function setLink(link) {
  store.link = link;
  onChange();
}

function expectUpdate() {
  timers.forEach(clearTimeout);
  const own = attempt;
  const lose = () => store.link !== "refused" && setLink("lost");
  timers = [
    setTimeout(() => timers.push(setTimeout(lose, SECOND_LOOK_MS)), SILENCE_MS),
    setTimeout(() => own === attempt && connect(), GIVE_UP_MS),
  ];
}

async function listen(signal) {
  let plan = await get("plan", {}, signal);
  const response = await request(`stream${query({ units: system() })}`, { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let read, rest = ""; !(read = await reader.read()).done && !signal.aborted;) {
    const frames = (rest + read.value).split("\n\n");
    rest = frames.pop();
    if (!frames.length) continue;
    const update = JSON.parse(frames.at(-1).slice("data: ".length));
    expectUpdate();
    if (update.revision !== plan.revision) plan = await get("plan", {}, signal);
    if (update.revision !== plan.revision) continue; // it was made under a plan that has since been replaced
    Object.assign(store, { plan, update });
    setLink("live");
  }
}

/** Starts afresh, as after a change of units or of the token. */
export async function connect() {
  attempt?.abort();
  timers.forEach(clearTimeout);
  // A browser allows six connections to a service, so a tab that nobody sees gives its own up.
  if (document.hidden) return setLink("connecting");
  const own = (attempt = new AbortController());
  expectUpdate();
  const failure = await listen(own.signal).catch((error) => error);
  if (own.signal.aborted) return;
  timers.forEach(clearTimeout);
  timers = failure?.status === 401 ? [] : [setTimeout(connect, RETRY_MS)];
  setLink(failure?.status === 401 ? "refused" : "lost");
}

export function follow(changed) {
  // A fault in drawing must not pass for a lost link.
  onChange = () => queueMicrotask(changed);
  document.addEventListener("visibilitychange", connect);
  connect();
}
