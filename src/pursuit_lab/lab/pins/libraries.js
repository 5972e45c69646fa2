// What the page takes from npm. It is bundled into one file when the site is built.
export { basicSetup } from "codemirror";
export { indentWithTab, isolateHistory } from "@codemirror/commands";
export { python } from "@codemirror/lang-python";
export { indentUnit } from "@codemirror/language";
export { lintGutter, setDiagnostics } from "@codemirror/lint";
export { EditorView, keymap } from "@codemirror/view";
export { Marked } from "marked";
