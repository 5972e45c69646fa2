// CodeMirror, with the text saved in the browser at each change.
export function createEditor(libraries, parent, { key, starter, onSaved }) {
  const { EditorView, basicSetup, indentUnit, indentWithTab, isolateHistory, keymap, lintGutter, python, setDiagnostics } = libraries;
  let stored = null, fromOtherTab = false;
  try {
    stored = localStorage.getItem(key);
  } catch {
    onSaved(false);
  }

  function save(update) {
    if (!update.docChanged || fromOtherTab) return;
    try {
      localStorage.setItem(key, update.state.doc.toString());
      onSaved(true);
    } catch {
      onSaved(false);
    }
  }

  const view = new EditorView({
    parent,
    doc: stored ?? starter,
    extensions: [
      basicSetup, python(), indentUnit.of("    "), keymap.of([indentWithTab]), lintGutter(), EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "controller.py", "aria-describedby": "keys" }),
      EditorView.updateListener.of(save),
    ],
  });

  const editor = {
    get text() { return view.state.doc.toString(); },

    // Undo brings the old text back. Only the part that differs is replaced, so that the view stays where it is.
    set text(text) {
      const old = editor.text, next = text.replace(/\r\n?/g, "\n"), shortest = Math.min(old.length, next.length);
      let from = 0, tail = 0;
      while (from < shortest && old[from] === next[from]) from++;
      while (tail < shortest - from && old.at(-1 - tail) === next.at(-1 - tail)) tail++;
      const changes = { from, to: old.length - tail, insert: next.slice(from, next.length - tail) };
      view.dispatch({ changes, annotations: isolateHistory.of("full") });
    },

    // `mark` is { line, text, todo }, or null to clear it.
    mark(mark) {
      const line = mark && view.state.doc.line(Math.min(mark.line, view.state.doc.lines));
      const severity = mark?.todo ? "warning" : "error";
      const from = line && line.from + Math.max(line.text.search(/\S/), 0);
      view.dispatch(setDiagnostics(view.state, mark ? [{ from, to: line.to, severity, message: mark.text }] : []));
      if (mark) view.dispatch({ effects: EditorView.scrollIntoView(from, { y: "center" }) });
    },
  };

  // Otherwise a tab that was left open would overwrite newer work with its next key.
  addEventListener("storage", (event) => {
    if (event.key !== key || event.newValue === null) return;
    fromOtherTab = true;
    editor.text = event.newValue;
    fromOtherTab = false;
  });
  return editor;
}
