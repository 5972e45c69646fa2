// A student's work in localStorage. docs/lab.md describes the saved form.
const VERSION = 2;
export const FILE = "controller.py";
// A browser gives a site about 2.5 million characters, which the histories must not take from the work itself.
const MAX_VERSIONS = 30, MAX_HISTORY_CHARS = 150_000;

const keyOf = (version, name) => `pursuit_lab/${version}${new URL(".", location).pathname}${name}`; // two courses may share a host

function get(key) {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

function set(key, text) {
  try {
    localStorage.setItem(key, text);
    return true;
  } catch {
    return false;
  }
}

// What is damaged, or of another version, is put aside before anything can overwrite it.
function read(key) {
  const text = get(key);
  try {
    const saved = JSON.parse(text ?? `{"version": ${VERSION}}`);
    if (saved.version === VERSION) return saved;
  } catch { /* it is put aside below */ }
  set(`${key}/unreadable`, text);
  return {};
}

const write = (key, saved) => set(key, JSON.stringify({ ...saved, version: VERSION }));

export const sameFiles = (one, other) => JSON.stringify(Object.entries(one).sort()) === JSON.stringify(Object.entries(other).sort());

// What holds for all assignments: the last `assignment`, and the `team`.
export const preferences = {
  get saved() { return read(keyOf(VERSION, "")); },
  update(changes) { return write(keyOf(VERSION, ""), { ...this.saved, ...changes }); },
};

// One assignment's `files`, `seed`, `sliders` and `moved`, and its history. `listeners` are onSaved(ok) and onOtherTab().
export class Work {
  #key; #oldKey; #historyKey; #saved; #versions;

  constructor(name, starter, listeners) {
    Object.assign(this, { starter }, listeners);
    [this.#key, this.#oldKey, this.#historyKey] = [keyOf(VERSION, name), keyOf(1, name), keyOf(VERSION, `${name}/history`)];
    this.#load();
    if (!preferences.update({ assignment: name })) this.onSaved(false);
    // Otherwise a tab that was left open would overwrite newer work with its next key.
    addEventListener("storage", ({ key, newValue }) => {
      if (newValue === null || ![this.#key, this.#oldKey, this.#historyKey].includes(key)) return;
      this.#load();
      this.onOtherTab();
    });
  }

  // Version 1 is the bare text of controller.py. It is still written, and first, so it is never the older of the two.
  #load() {
    const saved = read(this.#key), text = get(this.#oldKey);
    this.#saved = text === null ? saved : { ...saved, files: { ...(saved.files ?? this.starter), [FILE]: text } };
    this.#versions = read(this.#historyKey).versions ?? [];
  }

  get files() { return this.#saved.files ?? this.starter; }
  get seed() { return this.#saved.seed ?? 0; }
  get sliders() { return this.#saved.sliders ?? []; }
  get moved() { return this.#saved.moved ?? {}; }
  get versions() { return this.#versions; }

  update(changes) {
    this.#saved = { ...this.#saved, ...changes };
    const { files } = this.#saved;
    this.onSaved((!files || set(this.#oldKey, files[FILE])) && write(this.#key, this.#saved));
  }

  // `version` has `files`, and a `score` and `max` or else a `note`. The oldest go first, but never the best.
  remember(version) {
    const graded = "score" in version, same = (each) => sameFiles(each.files, version.files);
    if (!graded && (this.#versions.some(same) || sameFiles(version.files, this.starter))) return;
    const versions = [{ ...version, at: Date.now() }, ...this.#versions.filter((each) => !same(each))];
    const best = versions.reduce((most, each) => ((each.score ?? -1) > (most.score ?? -1) ? each : most));
    const dropOldest = () => {
      const index = versions.findLastIndex((each) => each !== best);
      return index > 0 && versions.splice(index, 1);
    };
    while ((versions.length > MAX_VERSIONS || JSON.stringify(versions).length > MAX_HISTORY_CHARS) && dropOldest());
    this.#versions = versions;
    if (!write(this.#historyKey, { versions })) this.onSaved(false);
  }
}
