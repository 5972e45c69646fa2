// The files' tabs, and a CodeMirror for each file, so that each keeps its place and its undo.
import { helpExtensions } from "./help.js";
import { FILE } from "./store.js";
import { $, make } from "./views.js";

// onEdit() follows each change that the student types. members(file, path) is for help.js.
export function createEditor(libraries, { onEdit, members }) {
  const { EditorView, basicSetup, indentUnit, indentWithTab, isolateHistory, keymap, lintGutter, setDiagnostics } = libraries;
  const open = new Map(); // by name: { view, frame, tab }
  let shown = FILE, beingSet = false;

  function add(name, doc) {
    const frame = make("div", $("editor"), { hidden: true });
    const tab = make("button", $("files"), { textContent: name, onclick: () => editor.show(name) });
    const view = new EditorView({
      parent: frame,
      doc,
      extensions: [
        basicSetup, indentUnit.of("    "), keymap.of([indentWithTab]), lintGutter(),
        name.endsWith(".py") ? helpExtensions(libraries, (path) => members(name, path)) : [],
        EditorView.contentAttributes.of({ "aria-label": name, "aria-describedby": "keys" }),
        EditorView.updateListener.of((update) => update.docChanged && !beingSet && onEdit()),
      ],
    });
    open.set(name, { view, frame, tab });
  }

  // Undo brings the old text back. Only the part that differs is replaced, so that the view stays where it is.
  function replace(view, text) {
    const old = view.state.doc.toString(), next = text.replace(/\r\n?/g, "\n"), shortest = Math.min(old.length, next.length);
    if (old === next) return;
    let from = 0, tail = 0;
    while (from < shortest && old[from] === next[from]) from++;
    while (tail < shortest - from && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
    const changes = { from, to: old.length - tail, insert: next.slice(from, next.length - tail) };
    view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  const editor = {
    get shown() { return shown; },

    get files() { return Object.fromEntries([...open].map(([name, { view }]) => [name, view.state.doc.toString()])); },

    set files(files) {
      beingSet = true;
      for (const [name, { view, frame, tab }] of open) {
        if (Object.hasOwn(files, name)) continue;
        view.destroy();
        frame.remove();
        tab.remove();
        open.delete(name);
      }
      for (const name of new Set([FILE, ...Object.keys(files)])) {
        if (open.has(name)) replace(open.get(name).view, files[name]);
        else add(name, files[name]);
      }
      beingSet = false;
      editor.show(open.has(shown) ? shown : FILE);
    },

    show(wanted) {
      shown = wanted;
      for (const [name, { frame, tab }] of open) {
        frame.hidden = name !== shown;
        tab.setAttribute("aria-pressed", name === shown);
      }
      $("remove").hidden = shown === FILE;
    },

    // `mark` is { file, line, text, todo }, or null to clear it.
    mark(mark) {
      for (const { view } of open.values()) view.dispatch(setDiagnostics(view.state, []));
      if (!open.has(mark?.file)) return;
      editor.show(mark.file);
      const { view } = open.get(mark.file), line = view.state.doc.line(Math.min(mark.line, view.state.doc.lines));
      const from = line.from + Math.max(line.text.search(/\S/), 0), severity = mark.todo ? "warning" : "error";
      view.dispatch(setDiagnostics(view.state, [{ from, to: line.to, severity, message: mark.text }]));
      view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "center" }) });
    },
  };
  return editor;
}
