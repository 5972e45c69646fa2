// The page: it loads one assignment, and ties the buttons to the editor and to Python.
import { createEditor } from "./editor.js";
import { Python, Stopped } from "./python.js";
import { upload } from "./upload.js";
import { $, make, showGrade, showMarkdown, showSliders, showTab } from "./views.js";

const MAX_OPENED_MB = 5;

function say(text, kind = "") {
  Object.assign($("status"), { textContent: text, className: kind });
}

function print(text) {
  const output = $("output");
  if (text) output.append(`${text}\n`);
  requestAnimationFrame(() => { output.scrollTop = output.scrollHeight; });
}

async function fetched(address) {
  const reply = await fetch(address, { cache: "no-cache" });
  if (!reply.ok) throw new Error(`The lab cannot load ${address} (HTTP ${reply.status}). Reload the page.`);
  return reply.text();
}

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

const blobOf = (base64) => new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
const base64Of = (file) => new Promise((resolve, reject) => Object.assign(new FileReader(), {
  onload: ({ target }) => resolve(target.result.split(",")[1] ?? ""),
  onerror: () => reject(new Error(`Cannot read ${file.name}.`)),
}).readAsDataURL(file));

function chooseAssignment({ assignments }) {
  const wanted = new URLSearchParams(location.search).get("assignment"), named = (name) => assignments.find((each) => each.name === name);
  for (const { name, title } of assignments) make("option", $("assignment"), { value: name, textContent: title ? `${name}: ${title}` : name });
  $("assignment").onchange = () => { location.search = new URLSearchParams({ assignment: $("assignment").value }); };
  const chosen = wanted ? named(wanted) : named("pioneer") ?? assignments[0];
  $("assignment").value = chosen?.name;
  if (!chosen) throw new Error(`This lab has no assignment "${wanted}". Choose one from the list.`);
  return chosen;
}

async function main() {
  say("Loading…");
  const site = JSON.parse(await fetched("index.json")), { name, folder } = chooseAssignment(site);
  const python = new Python({ runtime: site.runtime, folder, name }, { onPrint: print, onProgress: say });
  const [libraries, starter, sheet, guide] = await Promise.all([
    import(`./${site.runtime}/libraries.js`), ...["controller.py", "README.md", "guide.md"].map((file) => fetched(`${folder}/${file}`)),
  ]);
  document.title = `${name}: pursuit lab`;
  $("licenses").href = `${site.runtime}/licenses.txt`;
  showMarkdown(libraries, $("sheet"), sheet, folder);
  showMarkdown(libraries, $("guide"), guide, folder);
  const editor = createEditor(libraries, $("editor"), {
    key: `pursuit_lab/1${new URL(".", location).pathname}${name}`, // two courses may share a host
    starter,
    onSaved(saved) {
      $("saved").textContent = saved ? "Saved in this browser" : "This browser cannot save. Download your file!";
      $("saved").className = saved ? "quiet" : "bad";
    },
  });

  let busy = null, queued = null, sliders = [], moved = {};

  // One job at a time. Stop ends it, and its error becomes the status.
  async function job(text, work) {
    if (busy) return;
    busy = new AbortController();
    showBusy();
    try {
      say("Starting Python…");
      await python.ready;
      say(text);
      await work(busy.signal);
    } catch (error) {
      say(error instanceof Stopped ? "Stopped. If it would never have ended, look for an endless loop." : error.message, "bad");
    }
    busy = null;
    showBusy();
    const next = queued;
    queued = null;
    next?.();
  }

  // Not `disabled`, which would take the keyboard's focus from the button.
  function showBusy() {
    for (const button of document.querySelectorAll(".job")) button.ariaDisabled = Boolean(busy);
    $("stop").ariaDisabled = !busy;
  }

  function showLap(finished) {
    $("upload").hidden = !(finished && site.board);
    $("record").hidden = finished === null;
  }

  const run = (compare = false) => job("Driving…", async () => {
    if (!$("seed").reportValidity()) throw new Error("The seed must be a whole number, 0 or more.");
    $("output").replaceChildren();
    const source = editor.text, reply = await python.ask("run", { source, seed: $("seed").valueAsNumber, moved, compare });
    sliders = reply.sliders;
    if (!queued) moved = reply.moved;
    showSliders(sliders, moved, onMove);
    editor.mark(source === editor.text ? reply.mark : null);
    print(reply.traceback);
    print(reply.summary);
    say(reply.verdict, reply.finished ? "good" : "bad");
    showLap(reply.report ? reply.finished : null);
    $("no-run").hidden = Boolean(reply.report);
    $("report")?.remove(); // a new frame, so that the browser's Back button does not step through old runs
    if (reply.report || compare) showTab("replay");
    if (reply.report) make("iframe", $("replay"), { id: "report", title: "Report of the run", sandbox: "allow-scripts", srcdoc: reply.report });
  });

  function rerun() {
    showSliders(sliders, moved, onMove);
    if (busy) queued = () => run(true);
    else run(true);
  }

  function onMove(slider, value) {
    moved = { ...moved, [slider.name]: { from: slider.value, value } };
    if (value === null || value === slider.value) delete moved[slider.name];
    rerun();
  }

  // For a grade or a hand-in: adds what may make the staff's result differ from what the student expects.
  async function sayWithDoubts(source, text, kind) {
    const warning = await python.ask("warning", { source, version: site.python });
    const unkept = Object.keys(moved).length ? "This uses the values in your file, not those of the sliders." : "";
    say([text, unkept, warning].filter(Boolean).join(" "), warning ? "bad" : kind);
  }

  const grade = () => job("Grading…", async () => {
    $("output").replaceChildren();
    $("checks").replaceChildren();
    const source = editor.text, { results, printed, mark } = await python.ask("grade", { source });
    editor.mark(source === editor.text ? mark : null);
    print(printed);
    showGrade(results);
    showTab("grades");
    const passed = results.tests.every((test) => test.status === "passed");
    await sayWithDoubts(source, `Score: ${results.score} of ${results.extra_data.max_score}.`, passed ? "good" : "bad");
  });

  const keep = () => job("Writing the values…", async () => {
    const fixed = sliders.filter((each) => each.fixed && Object.hasOwn(moved, each.name)).map((each) => each.name);
    const kept = Object.entries(moved).filter(([name]) => !fixed.includes(name));
    const values = Object.fromEntries(kept.map(([name, { value }]) => [name, value])), source = editor.text;
    const written = await python.ask("keep", { source, values });
    if (source !== editor.text) throw new Error("The file changed meanwhile. Press the button again.");
    editor.text = written;
    sliders = sliders.map((each) => (Object.hasOwn(values, each.name) ? { ...each, value: values[each.name] } : each));
    moved = Object.fromEntries(fixed.map((name) => [name, moved[name]]));
    showSliders(sliders, moved, onMove);
    say(fixed.length ? `The assignment sets ${fixed.join(" and ")}, so your file cannot. Any other values are in your file.` : "The values are in your file.");
  });

  function ask(button, dialog, then) {
    $(button).onclick = () => busy || Object.assign($(dialog), { returnValue: "" }).showModal();
    $(dialog).onclose = () => $(dialog).returnValue && then();
    $(dialog).querySelector(".cancel").onclick = () => $(dialog).close("");
  }

  $("run").onclick = () => run();
  $("grade").onclick = grade;
  $("keep").onclick = keep;
  $("reset").onclick = () => { moved = {}; rerun(); };
  $("stop").onclick = () => {
    if (!busy) return;
    queued = null;
    busy.abort(new Stopped());
    python.stop();
    showLap(null);
  };
  $("save").onclick = () => download("controller.py", new Blob([editor.text]));
  $("record").onclick = () => job("Packing the record…", async () => {
    download("lap.json.gz", blobOf(await python.ask("record")));
    say("Downloaded lap.json.gz.");
  });
  $("open").onclick = () => busy || $("file").click();
  $("file").onchange = () => job("Opening…", async () => {
    const [file] = $("file").files;
    $("file").value = "";
    if (file.size > 1e6 * MAX_OPENED_MB) throw new Error(`${file.name} is over the limit of ${MAX_OPENED_MB} MB.`);
    editor.text = await python.ask("open", { name: file.name, data: await base64Of(file) });
    editor.mark(null);
    say(`Opened ${file.name}. Undo in the editor brings your earlier text back.`);
  });
  ask("restart", "restart-dialog", () => { editor.text = starter; editor.mark(null); });
  ask("hand-in", "hand-in-dialog", () => job("Packing…", async () => {
    const source = editor.text, archive = await python.ask("pack", { source, team: $("team").value.trim() });
    download(archive.name, blobOf(archive.data));
    await sayWithDoubts(source, `Downloaded ${archive.name}. Give it to the staff.`);
  }));
  ask("upload", "upload-dialog", () => job("Uploading…", async (signal) => {
    say(await upload(site.board, $("token").value.trim(), blobOf(await python.ask("record")), say, signal), "good");
  }));
  if (site.board) Object.assign($("board"), { href: site.board, hidden: false });

  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation(); // or the editor would add a line
    if (event.shiftKey) grade();
    else run();
  }, true);

  say("Starting Python. You can read and type meanwhile…");
  await python.ready.then(() => busy || say("Ready."), (error) => { if (!(error instanceof Stopped)) throw error; });
}

main().catch((error) => say(error.message, "bad"));
