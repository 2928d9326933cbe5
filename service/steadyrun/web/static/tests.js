// The test of each case: its results against the guarantee, what it lacks, and what the parties have waived.
import { h } from "./dom.js";
import { digitsOf, plain, prose, spreadOf, UNKNOWN, unitName } from "./format.js";
import { badge, figure, heading, marginBadge, table } from "./parts.js";
import { store } from "./store.js";
import { withTitle } from "./titles.js";

const REMEDIES = { time: "More runs will mend this.", person: "The parties must mend or waive this." };

const paragraph = (source) => source && h("span.muted", ` (${source})`);

export const cited = (broken) => h("li", prose(withTitle(broken)), paragraph(broken.source));

const lack = ({ rule, message, source, remedy }) =>
  h(
    "li",
    prose(message),
    paragraph(source),
    ". ",
    h("em", REMEDIES[remedy]),
    remedy === "person" && h("span.muted", ` Rule: ${rule}`),
  );

const waiver = ({ message, source, reason }) =>
  h("li", prose(message), paragraph(source), ". ", h("span.typed", `Waived: ${reason}`));

export const aside = (title, items) => items.length > 0 && h("div.aside", h("h3", title), h("ul", items));

export const waivers = (waived) => aside("Waived", waived.map(waiver));

/** What no further run will mend, so that it is known before the first. */
export function lackingPanel({ test, tests }) {
  const live = tests[store.update.status.case] ?? test;
  const lacking = live.lacking.filter(({ remedy }) => remedy !== "time");
  return lacking.length > 0 && [heading("More runs will not complete this test"), h("ul.remarks", lacking.map(lack))];
}

function resultRow(result) {
  const write = digitsOf(result);
  const margin = result.margin == null ? UNKNOWN : marginBadge(result.margin, result, write);
  return h(
    "tr",
    h("td", result.title),
    figure(write(result.value)),
    figure(spreadOf(result) || UNKNOWN),
    figure(plain(result.guarantee, 7)),
    h("td", unitName(result.unit)),
    h("td", margin),
  );
}

/** A lone test needs no name, unless the plan gives it one. */
export const namesCases = ({ tests }) => Object.keys(tests).length > 1 || store.plan.cases.length > 0;

/** `checklist` says whether it `isOpen`, and takes note of a `toggle`. */
export function testPanel(test, isNamed, checklist) {
  const title = isNamed ? `The test of ${test.case}` : "The test";
  const results = Object.values(test.results);
  const over = `Over run${test.runs.length > 1 ? "s" : ""} ${test.runs.join(", ")}`;
  return h(
    "section.panel",
    { key: `test ${test.case}`, "aria-label": title },
    heading(
      [`${title} `, test.complete ? badge("good", "Complete") : badge("warn", "Not complete")],
      test.case === store.update.status.case && h("span.muted", "The live case"),
    ),
    results.length > 0 &&
      table([over, ">Value", ">Uncertainty", ">Guarantee", "Unit", "Margin"], results.map(resultRow)),
    aside("Lacking", test.lacking.map(lack)),
    waivers(test.waived),
    h(
      "ul.remarks",
      test.remarks.map((remark) => h("li", remark)),
    ),
    test.checklist.length > 0 &&
      h(
        "details.remarks",
        { open: checklist.isOpen, ontoggle: (event) => checklist.toggle(event.target.open) },
        h("summary", `Checklist: ${test.checklist.length} for the parties to confirm in the report`),
        h(
          "ul",
          test.checklist.map(({ text, source }) => h("li", text, paragraph(source))),
        ),
      ),
  );
}
