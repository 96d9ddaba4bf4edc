/** What the form asks, in the order that it asks. Each key is that of the file. */

/**
 * @typedef {object} Question
 * @property {string} key
 * @property {string} title
 * @property {string} [blank] what an empty box means
 * @property {string} [help]
 * @property {Record<string, string>} [options] the first is what the file means by saying nothing
 * @property {"wide" | "lines"} [shape]
 */

/** @type {Question[]} */
export const GROUP = [
  { key: "name", title: "Name of the group", shape: "wide" },
  { key: "count", title: "How many units", blank: "1" },
  { key: "needed", title: "Needed to work", blank: "all" },
  { key: "active", title: "Running at once", blank: "all", help: "The rest are spares." },
  { key: "failure", title: "Failure of a running unit", shape: "wide", help: "A rate, such as lambda or 0.01." },
  { key: "repair", title: "Repair", shape: "wide", blank: "never repaired", help: "A rate (1/mean time), or g(t) for any law." },
];

/** @type {Question[]} */
export const SPARES = [
  { key: "standby", title: "Failure rate of a spare", shape: "wide", blank: "0: cold standby" },
  { key: "switch", title: "Chance that a spare takes over", shape: "wide", blank: "1" },
  {
    key: "switch_repair",
    title: "Repair of the switch",
    shape: "wide",
    blank: "none",
    help: "Without it, spares wait until a unit is repaired.",
  },
  { key: "common_cause", title: "Rate of a common-cause shock", shape: "wide", blank: "none", help: "It fails every working unit." },
  {
    key: "full",
    title: "Running for full capacity",
    shape: "wide",
    blank: "as many as needed",
    help: "With fewer, capacity is reduced in proportion.",
  },
];

/** @type {Question[]} */
export const CONDITIONS = [
  {
    key: "conditions",
    title: "Conditions, one to a line",
    shape: "lines",
    blank: "good = up\nworn = reduced\nbroken = failed",
    help: "A unit starts in the first. Leave its failure and repair empty.",
  },
  { key: "wear", title: "Wear while it runs", shape: "lines", blank: "good -> worn = lambda1\nworn -> broken = lambda2" },
  { key: "jobs", title: "Jobs for a repairer", shape: "lines", blank: "worn -> good = h(t)\nbroken -> good = g(t)" },
];

/** @type {Question[]} */
export const REPAIR = [
  { key: "repairers", title: "How many repairers", shape: "wide", blank: "1", help: "A number, or the word each." },
  {
    key: "order",
    title: "Which unit is repaired first",
    shape: "wide",
    options: {
      "first-come": "First come, first served",
      priority: "Higher group, after the job in hand",
      preemptive: "Higher group, interrupting the job",
    },
  },
];

/** @type {Question[]} */
export const SYSTEM = [
  {
    key: "works",
    title: "The system works while",
    shape: "wide",
    blank: "every group works",
    help: "Such as A and (B or C), or atleast(2, A, B, C).",
  },
  {
    key: "while_down",
    title: "While the system is failed",
    shape: "wide",
    options: { suspended: "Nothing else fails", running: "Units go on running" },
  },
  {
    key: "arrival",
    title: "Arrival of an idle repairer",
    shape: "wide",
    blank: "at once",
    help: "A rate, or w(t) for any law.",
  },
];
