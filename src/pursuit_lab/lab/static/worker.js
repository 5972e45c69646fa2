// Python, off the page's thread: Pyodide with the students' copy of pursuit_lab. workbench.py answers each request.
const LIVE_LINES = 500, LAST_LINES = 500, LINE_LENGTH = 2000;
let workbench, lines = 0, last = [];

// The first lines go to the page at once, so that they show during an endless loop. Of the rest, the last are kept.
function print(line) {
  if (++lines <= LIVE_LINES) postMessage({ printed: line.slice(0, LINE_LENGTH) });
  else last[(lines - LIVE_LINES - 1) % LAST_LINES] = line.slice(0, LINE_LENGTH);
}

function printTheRest() {
  const leftOut = lines - LIVE_LINES - LAST_LINES, oldest = Math.max(leftOut, 0) % LAST_LINES;
  if (leftOut > 0) postMessage({ printed: `… ${leftOut} lines are left out …` });
  if (last.length) postMessage({ printed: [...last.slice(oldest), ...last.slice(0, oldest)].join("\n") });
  [lines, last] = [0, []];
}

async function bytes(address) {
  const reply = await fetch(address);
  if (!reply.ok) throw new Error(`${address} is missing (HTTP ${reply.status})`);
  return reply.arrayBuffer();
}

async function start({ runtime, folder, name }) {
  const indexURL = new URL(`${runtime}/`, location.href).href;
  const load = async () => {
    const [{ loadPyodide }, core] = await Promise.all([import(`${indexURL}pyodide.js`), import(`${indexURL}pyodide.asm.js`)]);
    const env = { PYTHONHASHSEED: "0", PYTHONDONTWRITEBYTECODE: "1" };
    return loadPyodide({ indexURL, createPyodideModule: core.default, env, stdout: print, stderr: print, stdin: () => null });
  };
  const [pyodide, packages, ours] = await Promise.all([load(), bytes(`${indexURL}packages.zip`), bytes(`${folder}/pursuit.zip`)]);
  pyodide.unpackArchive(packages, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
  pyodide.unpackArchive(ours, "zip", { extractDir: "/pursuit" });
  pyodide.runPython("import sys; sys.path.append('/pursuit/src')");
  workbench = pyodide.pyimport("pursuit_lab.lab.workbench").Workbench(name, "/home/pyodide", (progress) => postMessage({ progress }));
  return () => pyodide.runPython("import os, sys; sys.__stdout__.flush(); os.fsync(1)"); // a last line may have no end
}

let flush;
onmessage = async ({ data: [method, options] }) => {
  let reply = {};
  try {
    if (method === "start") flush = await start(options);
    else reply = JSON.parse(workbench.answer(JSON.stringify([method, options])));
    flush();
  } catch (error) {
    reply = { broken: String(error.message ?? error) };
  }
  printTheRest();
  postMessage({ reply });
};
