// The page: it loads one assignment, and ties Run, Grade and the sliders to the editor and to Python.
import { createEditor } from "./editor.js";
import { blobOf, connectFiles, connectHandIn, download, sourcesOf } from "./files.js";
import { Jobs, print, say } from "./jobs.js";
import { Python, Stopped } from "./python.js";
import { FILE, preferences, sameFiles, Work } from "./store.js";
import { askForStudent } from "./student.js";
import { upload } from "./upload.js";
import { $, make, showGrade, showHistory, showMarkdown, showSliders, showTab, widen } from "./views.js";

async function fetched(address) {
  const reply = await fetch(address, { cache: "no-cache" });
  if (!reply.ok) throw new Error(`The lab cannot load ${address} (HTTP ${reply.status}). Reload the page.`);
  return reply.text();
}

function chooseAssignment({ assignments }) {
  const query = new URLSearchParams(location.search), wanted = query.get("assignment");
  const named = (name) => assignments.find((each) => each.name === name);
  const linkTo = (name) => { query.set("assignment", name); return `?${query}`; };
  for (const { name, title } of assignments) make("option", $("assignment"), { value: name, textContent: title ? `${name}: ${title}` : name });
  $("assignment").onchange = () => { location.search = linkTo($("assignment").value); };
  const chosen = wanted ? named(wanted) : named(preferences.saved.assignment) ?? named("pioneer") ?? assignments[0];
  $("assignment").value = chosen?.name;
  if (!chosen) throw new Error(`This lab has no assignment "${wanted}". Choose one from the list.`);
  history.replaceState(null, "", linkTo(chosen.name)); // a reload must not follow another tab's choice
  return chosen;
}

function showSaved(saved) {
  $("saved").textContent = saved ? "Saved in this browser" : "This browser cannot save. Download your work!";
  $("saved").className = saved ? "quiet" : "bad";
}

async function main() {
  say("Loading…");
  $("erasure").hidden = !navigator.vendor.startsWith("Apple"); // WebKit, as is every browser on an iPad
  const site = JSON.parse(await fetched("index.json")), { name, folder, variants, helpers } = chooseAssignment(site);
  const python = new Python({ runtime: site.runtime, folder, name }, { onPrint: print, onProgress: say }), jobs = new Jobs(python);
  if (variants) jobs.prepare = askForStudent(python);
  make("link", document.head, { rel: "stylesheet", href: `${site.runtime}/katex.css` });
  const [libraries, starter, sheet, guide] = await Promise.all([
    import(`./${site.runtime}/libraries.js`), ...[FILE, "README.md", "guide.md"].map((file) => fetched(`${folder}/${file}`)),
  ]);
  document.title = `${name}: pursuit lab`;
  $("licenses").href = `${site.runtime}/licenses.txt`;
  showMarkdown(libraries, $("sheet"), sheet, folder);
  showMarkdown(libraries, $("guide"), guide, folder);

  let graded = null; // the files whose score is shown
  const work = new Work(name, { [FILE]: starter, ...helpers }, { onSaved: showSaved, onOtherTab: showWork });
  const editor = createEditor(libraries, {
    onEdit() {
      work.update({ files: editor.files });
      showStale();
      widen("work");
    },
    members: (file, path) => python.ask("complete", { files: editor.files, file, path }).catch(() => []),
  });

  function showWork() {
    editor.files = work.files;
    $("seed").value = work.seed;
    showSliders(work.sliders, work.moved, onMove);
    showHistory(work.versions, goBack);
    showStale();
  }

  const isStale = () => Boolean(graded) && !sameFiles(graded, editor.files);

  function showStale() {
    $("stale").hidden = !isStale();
  }

  function clearGrade() {
    graded = null;
    $("checks").replaceChildren();
    showStale();
  }

  // `finished` is null when there is no record.
  function showLap(finished) {
    $("upload").hidden = !(finished && site.board);
    $("record").hidden = finished === null;
  }

  function showReport(report) {
    $("no-run").hidden = Boolean(report);
    $("report")?.remove(); // a new frame, so that the browser's Back button does not step through old runs
    if (report) make("iframe", $("replay"), { id: "report", title: "Report of the run", sandbox: "allow-scripts", srcdoc: report });
  }

  // Nothing that was shown of the old files stays.
  function replace(files, note, tuning = {}) {
    work.remember({ files: editor.files, note });
    editor.files = files;
    work.update({ files: editor.files, sliders: [], ...tuning });
    editor.mark(null);
    $("output").replaceChildren();
    clearGrade();
    showLap(null);
    showReport(null);
    showWork();
  }

  function goBack({ files }) {
    if (jobs.busy) return;
    replace(files, "Before going back");
    say("That version is in the editor. History has the one that it replaced.");
  }

  const run = (compare = false) => jobs.start("Driving…", async () => {
    if (!$("seed").reportValidity()) throw new Error("The seed must be a whole number, 0 or more.");
    $("output").replaceChildren();
    showLap(null);
    const { files } = editor, { moved } = work;
    let reply = null;
    try {
      reply = await python.ask("run", { ...sourcesOf(files), seed: $("seed").valueAsNumber, moved, compare: compare && Boolean($("report")) });
    } finally {
      showReport(reply?.report);
      if (!reply?.finished && isStale()) clearGrade();
    }
    work.update({ sliders: reply.sliders ?? work.sliders, moved: moved === work.moved ? reply.moved : work.moved });
    showSliders(work.sliders, work.moved, onMove);
    editor.mark(sameFiles(files, editor.files) ? reply.mark : null);
    print(reply.traceback);
    print(reply.summary);
    say(reply.verdict, reply.finished ? "good" : "bad");
    showLap(reply.report ? reply.finished : null);
    if (reply.report || compare) showTab("replay");
    if (!compare) widen(reply.report && !reply.mark ? "panels" : "work");
  });

  function rerun(moved) {
    work.update({ moved });
    showSliders(work.sliders, moved, onMove);
    if (jobs.busy) jobs.next = () => run(true);
    else run(true);
  }

  function onMove(slider, value) {
    const { [slider.name]: _, ...others } = work.moved;
    rerun(value === null || value === slider.value ? others : { ...others, [slider.name]: { from: slider.value, value } });
  }

  const movedSliders = () => work.sliders.filter((each) => Object.hasOwn(work.moved, each.name));

  const grade = () => jobs.start("Grading…", async () => {
    $("output").replaceChildren();
    clearGrade();
    const { files } = editor, { results, printed, mark } = await python.ask("grade", sourcesOf(files));
    editor.mark(sameFiles(files, editor.files) ? mark : null);
    print(printed);
    graded = files;
    work.remember({ files, score: results.score, max: results.extra_data.max_score });
    showHistory(work.versions, goBack);
    showGrade(results);
    showStale();
    showTab("grades");
    widen("panels");
    const warning = await python.ask("warning", { ...sourcesOf(files), version: site.python });
    const unkept = movedSliders().length ? "This uses the values in your file, not those of the sliders." : "";
    const passed = !warning && results.tests.every((test) => test.status === "passed");
    say([`Score: ${results.score} of ${results.extra_data.max_score}.`, unkept, warning].filter(Boolean).join(" "), passed ? "good" : "bad");
  });

  async function keep(values) {
    const source = editor.files[FILE], written = await python.ask("keep", { source, values });
    if (source !== editor.files[FILE]) throw new Error("The file changed meanwhile. Press the button again.");
    work.update({
      files: { ...editor.files, [FILE]: written },
      sliders: work.sliders.map((each) => (Object.hasOwn(values, each.name) ? { ...each, value: values[each.name] } : each)),
      moved: Object.fromEntries(Object.entries(work.moved).filter(([key]) => !Object.hasOwn(values, key))),
    });
    showWork();
  }

  $("run").onclick = () => run();
  $("grade").onclick = grade;
  $("seed").oninput = () => $("seed").validity.valid && work.update({ seed: $("seed").valueAsNumber });
  $("keep").onclick = () => jobs.start("Writing the values…", async () => {
    await keep(Object.fromEntries(movedSliders().filter((each) => !each.fixed).map((each) => [each.name, work.moved[each.name].value])));
    const fixed = movedSliders().map((each) => each.name);
    say(fixed.length ? `The assignment sets ${fixed.join(" and ")}, so your file cannot. Any other values are in your file.` : "The values are in your file.");
  });
  $("reset").onclick = () => rerun({});
  $("stop").onclick = () => {
    if (!jobs.busy) return;
    jobs.stop();
    showLap(null);
  };
  $("record").onclick = () => jobs.start("Packing the record…", async () => {
    download("lap.json.gz", blobOf(await python.ask("record")));
    say("Downloaded lap.json.gz.");
  });
  jobs.ask("upload", "upload-dialog", () => jobs.start("Uploading…", async (signal) => {
    say(await upload(site.board, $("token").value.trim(), blobOf(await python.ask("record")), say, signal), "good");
  }));
  if (site.board) Object.assign($("board"), { href: site.board, hidden: false });
  connectFiles({ name, python, jobs, editor, work, replace });
  connectHandIn({ site, python, jobs, editor, work, keep });
  showWork();

  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation(); // or the editor would add a line
    if (event.shiftKey) grade();
    else run();
  }, true);

  say("Starting Python. You can read and type meanwhile…");
  await python.ready.then(() => jobs.busy || say("Ready."), (error) => { if (!(error instanceof Stopped)) throw error; });
}

main().catch((error) => say(error.message, "bad"));
