// The panels: tabs, Markdown, the grade, the history and the sliders. Whatever a student's code or a server says is set as text.
export const $ = (id) => document.getElementById(id);

export function make(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const tabs = [...document.querySelectorAll("[role=tab]")];

export function showTab(name) {
  for (const tab of tabs) {
    const chosen = tab.id === `${name}-tab`;
    tab.setAttribute("aria-selected", chosen);
    tab.tabIndex = chosen ? 0 : -1;
    $(tab.getAttribute("aria-controls")).hidden = !chosen;
  }
}

// A laptop's screen cannot hold both the code's 120 columns and a wide panel, so the one in use gets the room.
export function widen(section) {
  document.querySelector("main").dataset.wide = section;
}

$("editor").addEventListener("focusin", () => widen("work"));
$("editor").addEventListener("click", () => widen("work"));

tabs.forEach((tab, index) => {
  tab.onclick = () => {
    showTab(tab.getAttribute("aria-controls"));
    widen("panels");
  };
  tab.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    const next = tabs.at((index + step) % tabs.length);
    next.click();
    next.focus();
  };
});

// HTML in the text stays text. A link to another page of the manual becomes plain words, since the site has only these.
export function showMarkdown({ Marked, mathematics }, parent, text, folder) {
  const html = ({ text }) => Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
  const draft = document.createElement("template");
  draft.innerHTML = new Marked({ renderer: { html } }, mathematics).parse(text);
  for (const image of draft.content.querySelectorAll("img")) {
    const source = image.getAttribute("src");
    if (/^[\w.-]+$/.test(source)) image.src = `${folder}/${source}`;
    else image.replaceWith(image.alt);
  }
  for (const link of draft.content.querySelectorAll("a")) {
    if (/^https?:/.test(link.getAttribute("href"))) Object.assign(link, { target: "_blank", rel: "noreferrer" });
    else link.replaceWith(...link.childNodes);
  }
  parent.replaceChildren(draft.content);
}

// `results` is Gradescope's results.json.
export function showGrade(results) {
  const parent = $("checks"), told = new Set();
  parent.replaceChildren();
  make("h2", parent, { id: "score", textContent: `Score: ${results.score} of ${results.extra_data.max_score}` });
  make("p", parent, { id: "advice", textContent: results.output });
  for (const test of results.tests) {
    const reserved = test.extra_data?.reserved;
    const status = test.extra_data?.left_out || reserved !== undefined ? "skip" : test.status === "passed" ? "pass" : "fail";
    const worthReading = status !== "pass" || test.score < test.max_score || Boolean(test.extra_data);
    const check = make("details", parent, { className: "check", open: worthReading && !told.has(test.output) });
    const summary = make("summary", check);
    told.add(test.output);
    make("span", summary, { className: `badge ${status}`, textContent: reserved === undefined ? status : "staff" });
    summary.append(` ${test.name} `);
    for (const tag of test.tags) make("code", summary, { className: "tag", textContent: tag });
    make("span", summary, { className: "points", textContent: reserved === undefined ? `${test.score} / ${test.max_score}` : `${reserved} reserved` });
    make("pre", check, { textContent: test.output });
    const picture = test.extra_data?.picture;
    if (picture) {
      make("img", check, { src: `data:image/png;base64,${picture.png}`, alt: "Where it went wrong", style: "max-width: 100%" });
      make("p", check, { textContent: picture.caption });
    }
  }
}

// `versions` are those of store.js, newest first.
export function showHistory(versions, onChoose) {
  $("versions").replaceChildren();
  for (const version of versions) {
    const row = make("li", $("versions")), text = make("span", row);
    make("strong", text, { textContent: version.note ?? `${version.score} of ${version.max}` });
    const when = new Date(version.at).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
    make("span", text, { className: "quiet", textContent: `${when} · ${Object.keys(version.files).join(", ")}` });
    make("button", row, { className: "job", textContent: "Go back", onclick: () => onChoose(version) });
  }
}

// `moved` has { from, value } by name. onMove(slider, value) gets null when the box is emptied.
export function showSliders(sliders, moved, onMove) {
  const parent = $("sliders"), layout = JSON.stringify(sliders);
  $("tuning").hidden = !sliders.length;
  $("moved").hidden = !sliders.some(({ name }) => Object.hasOwn(moved, name));
  if (parent.dataset.layout !== layout) { // or else they stay, and keep the keyboard's focus
    parent.dataset.layout = layout;
    parent.replaceChildren();
    for (const slider of sliders) addSlider(parent, slider, onMove);
  }
  sliders.forEach(({ name, value, low, high }, index) => {
    const row = parent.children[index], [range, box] = row.querySelectorAll("input");
    const shown = Object.hasOwn(moved, name) ? moved[name].value : value;
    row.classList.toggle("moved", shown !== value);
    range.max = Math.max(high, shown ?? high); // a typed value may lie beyond it
    if (!range.matches(":active")) [range.value, box.value] = [shown ?? low, shown ?? ""];
  });
}

function addSlider(parent, slider, onMove) {
  const { name, low, high, step } = slider, row = make("div", parent, { className: "slider" });
  make("code", row, { textContent: name });
  const min = +(Math.floor(low / step + 1e-9) * step).toPrecision(12);
  const range = make("input", row, { type: "range", min, max: high, step, ariaLabel: name });
  const box = make("input", row, { type: "number", step: "any", placeholder: "auto", ariaLabel: `${name}, as a number` });
  range.oninput = () => { box.value = range.value; };
  range.onchange = () => onMove(slider, range.valueAsNumber);
  box.onchange = () => onMove(slider, Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : null);
}
