// LaTeX in a sheet, as an extension of marked: $inline$, $$displayed$$, \(inline\) and \[displayed\].
// As in Pandoc, $ opens only before a non-space, and closes only after one and before a non-digit. So $5 and $6 stay text.
import katex from "katex";

const DISPLAYED = /^(?:\$\$((?:\\[^]|[^\\$])+?)\$\$|\\\[([^]+?)\\\])/;
const INLINE = /^(?:\$(?!\s)((?:\\[^]|[^\\$`])+?)(?<!\s)\$(?!\d)|\\\(([^]+?)\\\))/;

// What KaTeX cannot read is shown as its source, in red. Without `trust`, no formula can make a link or an attribute.
const renderer = ({ source, displayMode }) => katex.renderToString(source, { displayMode, throwOnError: false, strict: false });

function token(type, match, displayMode) {
  return match ? { type, raw: match[0], source: match[1] ?? match[2], displayMode } : undefined;
}

export const mathematics = {
  extensions: [
    { // at the start of a line, so that a line within it which begins with - or = is no list and no heading
      name: "displayedFormula",
      level: "block",
      start: (text) => text.match(/\n(?:\$\$|\\\[)/)?.index,
      tokenizer: (text) => token("displayedFormula", DISPLAYED.exec(text), true),
      renderer,
    },
    {
      name: "formula",
      level: "inline",
      start: (text) => text.match(/\$|\\[([]/)?.index,
      tokenizer: (text) => token("formula", DISPLAYED.exec(text), true) ?? token("formula", INLINE.exec(text), false),
      renderer,
    },
  ],
};
