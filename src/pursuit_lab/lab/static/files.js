// The buttons that add, remove, open, download and hand in the student's files.
import { say } from "./jobs.js";
import { FILE, preferences } from "./store.js";
import { $, make } from "./views.js";

const MAX_OPENED_MB = 5;

export function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const blobOf = (base64) => new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]);
const base64Of = (file) => new Promise((resolve, reject) => Object.assign(new FileReader(), {
  onload: ({ target }) => resolve(target.result.split(",")[1] ?? ""),
  onerror: () => reject(new Error(`Cannot read ${file.name}.`)),
}).readAsDataURL(file));

// The files as workbench.py takes them.
export const sourcesOf = ({ [FILE]: source, ...helpers }) => ({ source, helpers });

// replace(files, note) puts other files in the editor, and keeps the present ones in the history.
export function connectFiles({ name, python, jobs, editor, work, replace }) {
  jobs.ask("new", "new-dialog", () => jobs.start("Adding…", async () => {
    const typed = $("new-name").value.trim(), added = typed.includes(".") ? typed : `${typed}.py`;
    await python.ask("check_names", { names: [...Object.keys(editor.files), added] });
    editor.files = { ...editor.files, [added]: "" };
    work.update({ files: editor.files });
    editor.show(added);
    $("new-name").value = "";
    say(`Added ${added}.${added.endsWith(".py") ? ` Use it with: import ${added.slice(0, -3).replaceAll("/", ".")}` : ""}`);
  }));

  $("remove").onclick = () => {
    if (jobs.busy) return;
    const { shown } = editor, { [shown]: _, ...others } = editor.files;
    replace(others, `Before ${shown} was removed`);
    say(`Removed ${shown}. History has it.`);
  };

  jobs.ask("restart", "restart-dialog", () => {
    replace(work.starter, "Before Start again", { moved: {} });
    say("This is the starter again. History has your earlier work.");
  });

  $("open").onclick = () => jobs.busy || $("file").click();
  $("file").onchange = () => jobs.start("Opening…", async () => {
    const [file] = $("file").files;
    $("file").value = "";
    if (file.size > 1e6 * MAX_OPENED_MB) throw new Error(`${file.name} is over the limit of ${MAX_OPENED_MB} MB.`);
    const opened = await python.ask("unpack", { name: file.name, data: await base64Of(file) });
    const files = opened.whole ? opened.files : { ...editor.files, ...opened.files }, [first] = Object.keys(opened.files);
    await python.ask("check_names", { names: Object.keys(files) });
    replace(files, `Before ${file.name} was opened`);
    editor.show(first);
    const leftOut = opened.left_out.length ? ` Left out: ${opened.left_out.join(", ")}.` : "";
    say(`Opened ${file.name}${opened.whole || first === file.name ? "" : ` as ${first}`}.${leftOut} History has your earlier work.`);
  });

  // It must work when Python does not.
  $("save").onclick = async () => {
    const { files } = editor, each = () => Object.entries(files).forEach(([file, text]) => download(file, new Blob([text])));
    if (Object.keys(files).length === 1 || jobs.busy) return each();
    await python.ask("zip", sourcesOf(files)).then((data) => download(`${name}.zip`, blobOf(data)), each);
  };
}

// keep(values) writes sliders' values into the file.
export function connectHandIn({ site, python, jobs, editor, work, keep }) {
  let unkept = {};

  const pack = (writeFirst) => jobs.start("Packing…", async () => {
    if (writeFirst) await keep(unkept);
    const team = $("team").value.trim(), archive = await python.ask("pack", { ...sourcesOf(editor.files), team });
    preferences.update({ team });
    download(archive.name, blobOf(archive.data));
    say(`Downloaded ${archive.name}. Give it to the staff.`);
  });

  $("team").value = preferences.saved.team ?? "";
  jobs.ask("hand-in", "hand-in-dialog", () => jobs.start("Checking your files…", async () => {
    const doubts = await python.ask("doubts", { ...sourcesOf(editor.files), version: site.python, moved: work.moved });
    unkept = doubts.unkept;
    const values = Object.entries(unkept).map(([name, value]) => `${name} = ${value}`).join(", ");
    const texts = [...doubts.faults, ...(values ? [`These values are only on the sliders, so the staff will not get them: ${values}.`] : [])];
    if (!texts.length) return void (jobs.next = () => pack(false));
    $("doubts").replaceChildren();
    for (const text of texts) make("li", $("doubts"), { textContent: text });
    $("write-first").hidden = !values;
    say("Nothing is handed in yet.");
    jobs.next = () => jobs.open("doubts-dialog");
  }));
  jobs.ask(null, "doubts-dialog", (choice) => pack(choice === "write"));
}
