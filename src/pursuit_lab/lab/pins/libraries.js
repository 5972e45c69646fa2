// What the page takes from npm. It is bundled into one file when the site is built.
export { basicSetup } from "codemirror";
export { indentWithTab, isolateHistory } from "@codemirror/commands";
export { globalCompletion, localCompletionSource, python } from "@codemirror/lang-python";
export { indentUnit, syntaxTree } from "@codemirror/language";
export { lintGutter, setDiagnostics } from "@codemirror/lint";
export { EditorView, hoverTooltip, keymap } from "@codemirror/view";
export { Marked } from "marked";
export { mathematics } from "./mathematics.js";
