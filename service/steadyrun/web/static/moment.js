// The bar that moves through a stored journal. Every view then shows the test as it stood at that scan.
import { explain, post } from "./api.js";
import { h, render } from "./dom.js";
import { dateTime, duration } from "./format.js";
import { notify, openForm, timeField } from "./forms.js";
import { button } from "./parts.js";
import { store } from "./store.js";

const milliseconds = (time) => new Date(time).getTime();

/** `at` is a time as the service takes it; without one, it goes to the last scan. */
export const goTo = (at) => post("moment", { at }).catch((error) => notify(explain(error)));

let isDragging = false;
let shownTime = null;
const label = h("strong.time");
const slider = h("input", {
  type: "range",
  step: "any",
  "aria-label": "Moment",
  oninput() {
    isDragging = true;
    render(label, dateTime(Number(slider.value)));
  },
  async onchange() {
    const isAtEnd = Number(slider.value) >= Number(slider.max);
    await goTo(isAtEnd ? null : new Date(Math.ceil(slider.value)).toISOString());
    isDragging = false;
  },
});
const before = h("div.tools");
const after = h("div.tools");

function askForTime() {
  const fields = timeField("at", "Time", { required: true, value: dateTime(store.update.status.time) });
  openForm({ title: "Go to a moment", verb: "Go", fields, submit: (filled) => post("moment", filled) });
}

export function showMomentBar() {
  const bar = document.getElementById("moment");
  const status = store.update?.status;
  bar.hidden = !status?.stored;
  if (bar.hidden) return;
  if (!bar.firstChild) bar.append(before, slider, after);
  const now = milliseconds(status.time);
  const stride = store.plan.window_seconds;
  const step = (sign) => () => goTo(new Date(now + sign * 1000 * stride + 1).toISOString());
  render(
    before,
    h("span.tag", "Stored journal: nothing is live"),
    button("First", () => goTo(status.stored.start)),
    button(`− ${duration(stride)}`, step(-1)),
  );
  render(
    after,
    button(`+ ${duration(stride)}`, step(1)),
    button("Last", () => goTo(null)),
    button("Go to…", askForTime),
  );
  if (label.parentNode !== bar) slider.after(label);
  Object.assign(slider, { min: milliseconds(status.stored.start), max: milliseconds(status.stored.end) });
  if (isDragging) return;
  // In a gap the scan that is shown lies before the slider, which stays where it was put.
  if (shownTime !== now) slider.value = shownTime = now;
  render(label, dateTime(status.time));
}
