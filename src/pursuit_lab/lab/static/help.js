// Completion and help on hover. members(path) resolves to what lab/completion.py finds after a dotted path.
import { make } from "./views.js";

const isCode = (node) => !["Comment", "String", "FormatString"].includes(node.name);

function card({ label, detail, info }) {
  const element = Object.assign(document.createElement("div"), { className: "help" });
  make("code", element, { textContent: label + detail });
  if (info) make("p", element, { textContent: info.replace(/(.)\n(?=\S)/g, "$1 ") });
  return element;
}

export function helpExtensions({ globalCompletion, hoverTooltip, localCompletionSource, python, syntaxTree }, members) {
  // The names before the word that ends at `end`: ["task", "track"] in task.track.poi. Null after a call or an index.
  function wordAt(state, end) {
    if (!isCode(syntaxTree(state).resolveInner(end, -1))) return null;
    const line = state.doc.lineAt(end), before = line.text.slice(0, end - line.from);
    const path = before.match(/[\p{L}\p{N}_.]*$/u)[0].split("."), word = path.pop();
    if (path.some((name) => !/^[\p{L}_]/u.test(name)) || /^\d/.test(word)) return null;
    const module = before.match(/^\s*from ([\w.]+) import /);
    return { path: module ? module[1].split(".") : path, word, from: end - word.length };
  }

  async function autocomplete(context) {
    const place = wordAt(context.state, context.pos);
    if (!place || !(place.word || context.explicit || context.matchBefore(/\./))) return null;
    const ours = (await members(place.path)).map((each) => ({ label: each.label, type: each.type, boost: 1, info: () => card(each) }));
    const usual = place.path.length ? [] : [localCompletionSource(context), await globalCompletion(context)].flatMap((found) => found?.options ?? []);
    const labels = new Set(ours.map((each) => each.label));
    return { from: place.from, options: [...ours, ...usual.filter((each) => !labels.has(each.label))], validFor: /^\w*$/ };
  }

  async function hover({ state }, position) {
    const range = state.wordAt(position), place = range && wordAt(state, range.to);
    if (!place) return null;
    const path = place.path.join() === "self" ? [] : place.path;
    const found = (await members(path)).find((each) => each.label === place.word);
    return found && state.doc.length >= range.to ? { pos: range.from, end: range.to, above: true, create: () => ({ dom: card(found) }) } : null;
  }

  const { language } = python(); // without its own completions, which would list a name twice
  return [language, language.data.of({ autocomplete }), hoverTooltip(hover)];
}
