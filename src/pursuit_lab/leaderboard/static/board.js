// The leaderboard's page. Its address holds what is shown: #board=3&team=7. Names only ever go into textContent.
"use strict";
(() => {
  const REFRESH_MS = 5000, GHOSTS = 8, REPEAT_MS = 3000;
  const METHODS = {
    replayed: "Replayed: the server drove each run's commands through its own simulator, and judged it again.",
    verified: "Verified with an earlier version of the course's simulator.",
    checked: "Checked: the server judged each trace again, and held every step against its commands and the vehicle's limits.",
  };
  const { make } = PursuitPlayer, byId = (id) => document.getElementById(id);
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const drawn = {}; // by part of the page: what it shows now
  let boards = [], player = null;

  const chosen = (key) => new URLSearchParams(location.hash.slice(1)).get(key);
  const when = (iso) => new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const signed = (value) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(3)}`;

  // Drawing a part again would cost the reader's focus, selection and place in the race.
  function changed(part, ...content) {
    const before = drawn[part];
    drawn[part] = JSON.stringify(content);
    return drawn[part] !== before;
  }

  async function get(path) {
    const stop = new AbortController(), timer = setTimeout(() => stop.abort(), 20000);
    try {
      const response = await fetch(path, { signal: stop.signal });
      if (response.status === 404) return null;
      if (!response.ok) throw new Error(`HTTP ${response.status}`);
      return await response.json();
    } finally {
      clearTimeout(timer);
    }
  }

  // A score's key ends in its unit: lane_distance_m is "Lane distance (m)".
  function measure(board) {
    const [, name = board.ranked_by, unit] = board.ranked_by.match(/^(.+)_([a-z0-9]+)$/) || [];
    const words = name.replace(/_/g, " ");
    return { name: words[0].toUpperCase() + words.slice(1), unit: unit ? ` (${unit})` : "" };
  }

  // A column is [heading, class, a function from a row to text or to an element].
  function fillTable(table, columns, rows, classOf) {
    table.replaceChildren();
    const head = table.createTHead().insertRow(), body = table.createTBody();
    for (const [heading, className] of columns) make("th", className, head, heading).scope = "col";
    for (const row of rows) {
      const line = make("tr", classOf(row), body);
      for (const [, className, content] of columns) make("td", className, line).append(content(row));
    }
  }

  function teamLink(board, entry) {
    const link = Object.assign(document.createElement("a"), { href: `#board=${board.id}&team=${entry.team_id}` });
    make("bdi", "", link, entry.team);
    return link;
  }

  function figures(board) {
    const { name, unit } = measure(board);
    return {
      value: [name + unit, "value", (run) => run.value.toFixed(3)],
      optimum: board.optimum_s === null ? [] : [["To optimum (s)", "extra", (run) => signed(run.time_s - board.optimum_s)]],
      error: ["Mean error (m)", "", (run) => run.mean_error_m.toFixed(3)],
    };
  }

  function drawHeader(board) {
    const label = (each) => [each.assignment, each.simulator_title, each.seed !== null && `seed ${each.seed}`,
      !each.current && `earlier rules ${each.rules_hash.slice(0, 6)}`].filter(Boolean).join(" · ");
    const options = boards.map((each) => [label(each), each.id]), closed = board.deadline && new Date(board.deadline) < new Date();
    if (changed("boards", options, board.id)) {
      byId("boards").replaceChildren(...options.map(([text, id]) => new Option(text, id, false, id === board.id)));
    }
    if (!changed("header", { ...board, entries: board.entries.length }, closed)) return;
    byId("title").textContent = board.title || board.assignment;
    document.title = `${board.assignment} leaderboard`;
    byId("assignment").textContent = [board.assignment, board.sim_option,
      board.seed !== null && `--seed ${board.seed}`].filter(Boolean).join(" ");
    byId("method").textContent = METHODS[board.method];
    const facts = byId("facts"), count = board.entries.length;
    facts.replaceChildren();
    make("span", `badge ${board.method}`, facts, board.method).title = METHODS[board.method];
    if (!board.current) make("span", "badge warning", facts, "earlier rules");
    make("span", "", facts, `${count} team${count === 1 ? "" : "s"}`);
    if (board.optimum_s !== null) make("span", "", facts, `optimum ${board.optimum_s.toFixed(3)} s`);
    if (board.deadline) make("span", closed ? "badge warning" : "", facts, `${closed ? "closed" : "closes"} ${when(board.deadline)}`);
  }

  function drawStandings(board, team) {
    if (!changed("standings", board, team)) return;
    const { value, optimum, error } = figures(board);
    fillTable(byId("standings"), [
      ["Rank", "", (entry) => entry.rank],
      ["Team", "wide", (entry) => teamLink(board, entry)],
      value,
      [`Gap${measure(board).unit}`, "", (entry) => (entry.gap ? signed(board.higher_is_better ? -entry.gap : entry.gap) : "–")],
      ...optimum,
      error,
      ["Max error (m)", "extra", (entry) => entry.max_error_m.toFixed(3)],
    ], board.entries, (entry) => `${entry.rank === 1 ? "best" : ""} ${entry === team ? "chosen" : ""}`);
  }

  async function drawHistory(board, team) {
    const history = team && (await get(`api/boards/${board.id}/teams/${team.team_id}`));
    if (team && String(team.team_id) !== chosen("team")) return; // the reader has moved on meanwhile
    const opened = changed("team", team && team.team_id);
    byId("history").hidden = !history;
    if (!history || !(changed("history", history, board.optimum_s) || opened)) return;
    const { value, optimum, error } = figures(board);
    byId("team").textContent = history.team;
    byId("close").href = `#board=${board.id}`;
    const columns = [["Run", "", (run) => run.run], ["Received", "wide", (run) => when(run.received)], value, ...optimum, error];
    fillTable(byId("runs"), columns, history.runs, (run) => (run.run === team.run ? "best" : ""));
    if (opened) byId("history").scrollIntoView({ block: "nearest" });
  }

  async function drawRace(board) {
    const leaders = JSON.stringify(board.entries.slice(0, GHOSTS).map((entry) => entry.run));
    if (drawn.race === leaders) return;
    const data = await get(`api/boards/${board.id}/race`);
    if (!data || board.id !== shownBoard().id) return;
    drawn.race = leaders;
    if (player) player.destroy();
    const mine = (player = PursuitPlayer.create(byId("race"), data, { colourBy: "run", autoplay: !calm }));
    // On a projector nobody presses Play again.
    const atEnd = () => mine === player && mine.time >= mine.duration;
    mine.onTime(() => atEnd() && mine.playing && setTimeout(() => atEnd() && mine.play(), REPEAT_MS));
  }

  function shownBoard() {
    return boards.find((each) => String(each.id) === chosen("board")) || busiest();
  }

  function busiest() {
    return [...boards].sort((a, b) => b.current - a.current || b.entries.length - a.entries.length || a.id - b.id)[0];
  }

  async function draw() {
    const board = shownBoard();
    byId("empty").hidden = Boolean(board);
    if (changed("empty", !board)) byId("upload").open = !board;
    document.querySelector("main").hidden = byId("boards").hidden = byId("facts").hidden = !board;
    if (!board) return;
    const team = board.entries.find((entry) => String(entry.team_id) === chosen("team"));
    drawHeader(board);
    drawStandings(board, team);
    await Promise.all([drawHistory(board, team), drawRace(board)]);
  }

  function trouble(error) {
    Object.assign(byId("trouble"), { hidden: false, textContent: `No answer from the server (${error.message}). Still trying…` });
  }

  async function refresh() {
    try {
      boards = (await get("api/boards")).boards;
      await draw();
      byId("trouble").hidden = true;
    } catch (error) {
      trouble(error);
    }
    setTimeout(refresh, REFRESH_MS);
  }

  byId("address").textContent = new URL(".", location.href).href.replace(/\/$/, "");
  byId("boards").onchange = (event) => { location.hash = `board=${event.target.value}`; };
  addEventListener("hashchange", () => draw().catch(trouble));
  refresh();
})();
