// The leaderboard's page. Its address holds what is shown: #board=3&team=7&race=7,12. Names only ever go into textContent.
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
  let boards = [], race = null;

  const chosen = (key) => new URLSearchParams(location.hash.slice(1)).get(key);
  const when = (iso) => new Date(iso).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  const signed = (value, digits = 3) => `${value < 0 ? "−" : "+"}${Math.abs(value).toFixed(digits)}`;

  function linkTo(board, changes) {
    const parts = Object.entries({ board: board.id, team: chosen("team"), race: chosen("race"), ...changes });
    return `#${parts.filter(([, value]) => value).map((part) => part.join("=")).join("&")}`;
  }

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

  function teamLink(entry) {
    const link = document.createElement("a");
    link.dataset.team = entry.team_id;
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
      ["Team", "wide", teamLink],
      value,
      [`Gap${measure(board).unit}`, "", (entry) => (entry.gap ? signed(board.higher_is_better ? -entry.gap : entry.gap) : "–")],
      ...optimum,
      error,
      ["Max error (m)", "extra", (entry) => entry.max_error_m.toFixed(3)],
      ["Race", "", (entry) => raceBox(board, entry)],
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
    const columns = [["Run", "", (run) => run.run], ["Received", "wide", (run) => when(run.received)], value, ...optimum, error];
    fillTable(byId("runs"), columns, history.runs, (run) => (run.run === team.run ? "best" : ""));
    if (opened) byId("history").scrollIntoView({ block: "nearest" });
  }

  const ticked = (board) => board.entries.filter((entry) => (chosen("race") ?? "").split(",").includes(String(entry.team_id))).slice(0, GHOSTS);

  // The ticked teams, or the leaders. One alone races the best of the others.
  function racing(board) {
    const own = ticked(board), rival = board.entries.find((entry) => entry !== own[0]);
    if (own.length > 1) return own;
    return own.length ? board.entries.filter((entry) => entry === own[0] || entry === rival) : board.entries.slice(0, GHOSTS);
  }

  function raceBox(board, entry) {
    const box = Object.assign(document.createElement("input"), { type: "checkbox", value: entry.team_id });
    box.setAttribute("aria-label", `Race ${entry.team}`);
    box.onchange = () => { location.hash = linkTo(board, { race: [...document.querySelectorAll("#standings :checked")].map((each) => each.value).join() }); };
    return box;
  }

  // Apart from the table, so that a box keeps the keyboard's focus.
  function drawTicks(board) {
    const teams = ticked(board).map((entry) => String(entry.team_id));
    for (const box of document.querySelectorAll("#standings input")) {
      box.checked = teams.includes(box.value);
      box.disabled = !box.checked && teams.length === GHOSTS;
    }
    for (const link of document.querySelectorAll("#standings a")) link.href = linkTo(board, { team: link.dataset.team });
    byId("close").href = linkTo(board, { team: "" });
    Object.assign(byId("leaders"), { hidden: !teams.length, href: linkTo(board, { race: "" }) });
  }

  async function drawRace(board) {
    const runsOf = (each) => racing(each).map((entry) => entry.run).join(), runs = runsOf(board);
    if (drawn.race === runs) return;
    const data = await get(`api/boards/${board.id}/race?teams=${racing(board).map((entry) => entry.team_id)}`);
    if (!data || !shownBoard() || runs !== runsOf(shownBoard()) || drawn.race === runs) return;
    drawn.race = runs;
    // Someone's upload changes who races, but not where the reader has paused, or whom they follow.
    const old = race?.board === board.id ? race : null, playing = old ? old.player.playing || old.repeats() : !calm;
    const time = old?.player.time ?? 0, followed = old ? data.teams.indexOf(old.teams[old.player.followed]) : 0;
    race?.player.destroy();
    race?.plot?.destroy();
    const player = PursuitPlayer.create(byId("race"), data, { colourBy: "run", ...old?.player.settings });
    player.follow(Math.max(followed, 0));
    player.seek(time);
    if (playing) player.play();
    // On a projector nobody presses Play again.
    let ranOut = false;
    player.onTime(() => {
      ranOut = player.time >= player.duration && (player.playing || ranOut);
      if (ranOut) setTimeout(() => ranOut && race.player === player && player.play(), REPEAT_MS);
    });
    race = { board: board.id, teams: data.teams, player, repeats: () => ranOut, plot: drawSplits(data, player) };
  }

  function drawSplits(data, player) {
    byId("splits").hidden = !data.splits;
    byId("no-splits").hidden = Boolean(data.splits);
    if (!data.splits) return null;
    const sectors = data.splits.sectors_s, holder = () => document.createElement("span");
    const team = (run) => {
      const cell = holder();
      make("span", "pp-dot", cell).style.background = data.runs[run].colour;
      make("bdi", "", cell, data.runs[run].label);
      return cell;
    };
    const time = (sector) => (run) => {
      const cell = holder(), own = sectors[run][sector];
      make(sectors.every((other) => own <= other[sector]) ? "b" : "span", "", cell, own.toFixed(2));
      if (run) make("small", "", cell, signed(own - sectors[0][sector], 2));
      return cell;
    };
    byId("first").textContent = data.runs[0].label;
    fillTable(byId("sectors"), [["Times (s)", "wide", team], ...sectors[0].map((_, i) => [`Sector ${i + 1}`, "", time(i)])], [...sectors.keys()], () => "");
    return PursuitGaps.plot(byId("gaps"), data, player);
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
    drawTicks(board);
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
